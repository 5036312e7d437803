! Distributed fills from Fortran. nodefill_mpi.h says what they need.
module nodefill_mpi
  use, intrinsic :: iso_c_binding
  use, intrinsic :: iso_fortran_env, only: error_unit
  use nodefill
  implicit none
  private
  public :: nodefill_fill_on

  interface
    integer(c_int) function c_fill_on(job, comm, nodes) bind(c, name="nodefill_private_fill_mpi_fortran")
      import
      type(c_ptr), value :: job
      integer(c_int), value :: comm
      type(c_ptr), intent(out) :: nodes
    end function
  end interface

contains

  ! As job%fill, on the ranks of `comm`. With mpi_f08, pass comm%MPI_VAL.
  subroutine nodefill_fill_on(job, comm, nodes, status)
    type(nodefill_job), intent(inout) :: job
    integer, intent(in) :: comm
    type(nodefill_nodes), intent(inout) :: nodes
    integer, intent(out), optional :: status
    character(:), allocatable :: message
    integer :: outcome
    call nodes%free()
    call job%make()
    outcome = c_fill_on(job%handle, comm, nodes%handle)
    if (present(status)) status = outcome
    if (present(status) .or. outcome == nodefill_ok) return
    call job%error(message)
    write (error_unit, "(2a)") "nodefill: ", message
    error stop 1
  end subroutine

end module

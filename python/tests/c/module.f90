! All of the Fortran module, on two ranks. It stops at the first check that fails.
module callbacks
  use, intrinsic :: iso_c_binding
  implicit none
contains
  recursive integer(c_int) function graded(points, count, dimension, h, data) bind(c)
    integer(c_size_t), value :: count, dimension
    real(c_double), intent(in) :: points(dimension, count)
    real(c_double), intent(out) :: h(count)
    type(c_ptr), value :: data
    h = 0.04_c_double + 0.02_c_double * points(2, :)
    graded = 0
  end function

  integer(c_int) function stops(placed, expected, data) bind(c)
    integer(c_size_t), value :: placed, expected
    type(c_ptr), value :: data
    stops = 3
  end function
end module

program all_of_it
  use mpi
  use nodefill
  use nodefill_mpi
  use callbacks
  implicit none
  type(nodefill_job) :: job
  type(nodefill_nodes) :: nodes
  real(c_double), pointer :: positions(:, :), h(:)
  integer(c_int32_t), pointer :: stencils(:, :)
  integer(c_int64_t), pointer :: ids(:, :), offsets(:)
  integer(c_int8_t), pointer :: kinds(:), shifts(:, :, :)
  character(:), allocatable :: names(:), text
  integer :: status, level, count, i

  call job%error(text)
  if (text /= "") error stop 10
  call job%set("sede", "1", status)
  call job%error(text)
  if (status /= nodefill_wrong_call .or. index(text, "sede") == 0) error stop 1
  block
    type(nodefill_arrays) :: square, hole
    call square%add("vertices", reshape([0, 0, 1, 0, 1, 1, 0, 1] * 1.0_c_double, [2, 4]))
    call square%add("faces", reshape([0, 1, 1, 2, 2, 3, 3, 0], [2, 4]))
    call square%add("groups", [7])
    call square%add("group_names", ["floor  ", "ceiling", "sides  "])
    call square%add("groups", [0, 2, 1, 2])
    call job%set_arrays("domain", square)
    call hole%add("vertices", reshape([3, 3, 6, 3, 3, 6] / 1d1, [2, 3]))
    call job%set_arrays("subtract", hole, name="hole")
  end block
  call job%set_spacing(graded)
  call job%set("periodic", "x")
  call job%set("preset", "rbf-fd")
  call job%set("reproducible")
  call job%fill(nodes)
  call job%warnings(names)
  if (size(names) /= 1) error stop 2

  call nodes%get("positions", positions)
  call nodes%get("h", h)
  call nodes%get("kind", kinds)
  call nodes%get("stencils", stencils)
  call nodes%get("stencil_shifts", shifts)
  call nodes%get("group_names", names)
  count = size(h)
  if (any(abs(h - 0.04_c_double - 0.02_c_double * positions(2, :)) > 1e-12 .and. kinds /= 2)) error stop 3
  if (any(stencils(1, :) /= [(i - 1, i = 1, count)]) .or. any(shape(shifts) /= [2, 15, count])) error stop 4
  call nodes%report(text)
  if (any(names /= ["ceiling", "floor  ", "hole   "]) .or. index(text, '"nodes"') == 0) error stop 5
  call nodes%get("stencils", h, status)
  call nodes%error(text)
  if (status /= nodefill_wrong_call .or. associated(h) .or. index(text, "another type") == 0) error stop 6
  call nodes%save("n.doc", status=status)
  call nodes%error(text)
  if (status /= nodefill_wrong_call .or. index(text, "extension") == 0) error stop 7

  call mpi_init_thread(mpi_thread_funneled, level, status)
  call nodefill_fill_on(job, mpi_comm_world, nodes)
  call nodes%get("rank_offsets", offsets)
  call nodes%get("stencils", ids)
  if (size(offsets) /= 3 .or. offsets(3) /= count .or. size(ids, 2) >= count) error stop 8
  call nodes%save("n.pvtu")
  call mpi_finalize(status)

  call job%set_progress(stops)
  call job%fill(nodes, status)
  call job%error(text)
  if (status /= nodefill_cancelled .or. index(text, "returned 3") == 0) error stop 9
  call job%free()
end program

! An annulus from an inside test. It finds the centroid of the upper half.
module shape
  use, intrinsic :: iso_c_binding
  implicit none
contains
  recursive integer(c_int) function in_annulus(points, count, dimension, inside, data) bind(c)
    integer(c_size_t), value :: count, dimension
    real(c_double), intent(in) :: points(dimension, count)
    integer(c_int), intent(out) :: inside(count)
    type(c_ptr), value :: data
    real(c_double), pointer :: inner
    call c_f_pointer(data, inner)
    inside = merge(1, 0, norm2(points, 1) > inner .and. norm2(points, 1) < 1)
    in_annulus = 0
  end function
end module

program annulus
  use nodefill
  use shape
  implicit none
  type(nodefill_job) :: job
  type(nodefill_nodes) :: nodes
  type(nodefill_arrays) :: fields
  real(c_double), target :: inner = 0.5_c_double
  real(c_double), pointer :: positions(:, :), volumes(:)

  call job%set("domain", "box:-2,0:2,2")
  call job%set_inside(in_annulus, c_loc(inner))
  call job%set("spacing", "0.02")
  call job%set("quadrature")
  call job%fill(nodes)
  call job%free()

  call nodes%get("positions", positions)
  call nodes%get("volumes", volumes)
  print "(i0, a, f5.3)", size(volumes), " nodes; the centroid is at y = ", sum(volumes * positions(2, :)) / sum(volumes)
  call fields%add("radius", norm2(positions, 1))
  call nodes%save("annulus.npz", fields)
  call nodes%free()
end program

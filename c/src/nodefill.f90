! nodefill for Fortran 2008, on the C interface. docs/c.md is the manual.
!
! An array has its axes in reverse, so that positions(:, i) is a node. The indices that arrays hold count from 0.
! A call that fails sets its `status`, and without one stops the program with the message.
module nodefill
  use, intrinsic :: iso_c_binding
  use, intrinsic :: iso_fortran_env, only: error_unit
  implicit none
  private
  public :: nodefill_job, nodefill_nodes, nodefill_arrays
  public :: nodefill_spacing, nodefill_inside, nodefill_progress

  integer, parameter, public :: nodefill_ok = 0, nodefill_wrong_call = 1, nodefill_bad_input = 2, &
    nodefill_out_of_memory = 3, nodefill_system = 4, nodefill_cancelled = 5, nodefill_other_rank = 6, nodefill_bug = 7
  integer(c_int), parameter :: nodefill_float64 = 1, nodefill_int32 = 2, nodefill_int64 = 3, nodefill_uint8 = 4, &
    nodefill_int8 = 5, nodefill_string = 6

  type, bind(c) :: nodefill_array
    type(c_ptr) :: data
    integer(c_int) :: element, rank
    integer(c_size_t) :: shape(3)
    type(c_ptr) :: name
  end type

  ! A copy of one of your arrays.
  type :: named_array
    character(:, c_char), allocatable :: name
    integer(c_int) :: element
    integer, allocatable :: shape(:)
    ! The bytes of its numbers, or for strings their addresses in `text`.
    integer(c_int64_t), allocatable :: words(:)
    character(:, c_char), allocatable :: text
  end type

  ! Named arrays for set_arrays and save. `add` copies one, in place of any that has its name.
  type :: nodefill_arrays
    type(named_array), allocatable, private :: list(:)
  contains
    procedure, private :: add_reals, add_real_rows, add_int32s, add_int32_rows
    procedure, private :: add_int64s, add_int64_rows, add_kinds, add_strings
    generic :: add => add_reals, add_real_rows, add_int32s, add_int32_rows, &
      add_int64s, add_int64_rows, add_kinds, add_strings
  end type

  ! It is made by its first call. Copies share it, so free only one.
  type :: nodefill_job
    type(c_ptr) :: handle = c_null_ptr
  contains
    procedure :: make => job_make, set => job_set, set_arrays => job_set_arrays, set_spacing => job_set_spacing
    procedure :: set_inside => job_set_inside, set_progress => job_set_progress, fill => job_fill
    procedure :: cancel => job_cancel, error => job_error, warnings => job_warnings, free => job_free
  end type

  type :: nodefill_nodes
    type(c_ptr) :: handle = c_null_ptr
    character(:), allocatable, private :: message
  contains
    procedure, private :: get_reals, get_real_rows, get_int32s, get_int32_rows
    procedure, private :: get_int64s, get_int64_rows, get_kinds, get_shifts, get_strings
    generic :: get => get_reals, get_real_rows, get_int32s, get_int32_rows, &
      get_int64s, get_int64_rows, get_kinds, get_shifts, get_strings
    procedure :: report => nodes_report, save => nodes_save, error => nodes_error, free => nodes_free
  end type

  ! A nonzero result stops the fill. The first two run on several threads at once, so declare them recursive.
  abstract interface
    integer(c_int) function nodefill_spacing(points, count, dimension, h, data) bind(c)
      import
      integer(c_size_t), value :: count, dimension
      real(c_double), intent(in) :: points(dimension, count)
      real(c_double), intent(out) :: h(count)
      type(c_ptr), value :: data
    end function
    integer(c_int) function nodefill_inside(points, count, dimension, inside, data) bind(c)
      import
      integer(c_size_t), value :: count, dimension
      real(c_double), intent(in) :: points(dimension, count)
      integer(c_int), intent(out) :: inside(count)
      type(c_ptr), value :: data
    end function
    integer(c_int) function nodefill_progress(placed, expected, data) bind(c)
      import
      integer(c_size_t), value :: placed, expected
      type(c_ptr), value :: data
    end function
  end interface

  ! Each is written out: gfortran 12 may drop `value` from an interface that several share.
  interface
    integer(c_int) function c_set_spacing(job, callback, data) bind(c, name="nodefill_job_set_spacing")
      import
      type(c_ptr), value :: job, data
      type(c_funptr), value :: callback
    end function
    integer(c_int) function c_set_inside(job, callback, data) bind(c, name="nodefill_job_set_inside")
      import
      type(c_ptr), value :: job, data
      type(c_funptr), value :: callback
    end function
    integer(c_int) function c_set_progress(job, callback, data) bind(c, name="nodefill_job_set_progress")
      import
      type(c_ptr), value :: job, data
      type(c_funptr), value :: callback
    end function
    type(c_ptr) function c_job_error(job) bind(c, name="nodefill_job_error")
      import
      type(c_ptr), value :: job
    end function
    type(c_ptr) function c_nodes_error(nodes) bind(c, name="nodefill_nodes_error")
      import
      type(c_ptr), value :: nodes
    end function
    type(c_ptr) function c_report(nodes) bind(c, name="nodefill_nodes_report")
      import
      type(c_ptr), value :: nodes
    end function
    subroutine c_cancel(job) bind(c, name="nodefill_job_cancel")
      import
      type(c_ptr), value :: job
    end subroutine
    subroutine c_job_free(job) bind(c, name="nodefill_job_free")
      import
      type(c_ptr), value :: job
    end subroutine
    subroutine c_nodes_free(nodes) bind(c, name="nodefill_nodes_free")
      import
      type(c_ptr), value :: nodes
    end subroutine
    type(c_ptr) function c_job_new() bind(c, name="nodefill_job_new")
      import
    end function
    integer(c_int) function c_set(job, option, text) bind(c, name="nodefill_job_set")
      import
      type(c_ptr), value :: job
      character(kind=c_char), intent(in) :: option(*), text(*)
    end function
    integer(c_int) function c_set_arrays(job, option, name, arrays, count) bind(c, name="nodefill_job_set_arrays")
      import
      type(c_ptr), value :: job, name
      character(kind=c_char), intent(in) :: option(*)
      type(nodefill_array), intent(in) :: arrays(*)
      integer(c_size_t), value :: count
    end function
    integer(c_int) function c_fill(job, nodes) bind(c, name="nodefill_fill")
      import
      type(c_ptr), value :: job
      type(c_ptr), intent(out) :: nodes
    end function
    type(nodefill_array) function c_warnings(job) bind(c, name="nodefill_job_warnings")
      import
      type(c_ptr), value :: job
    end function
    type(nodefill_array) function c_array(nodes, name) bind(c, name="nodefill_nodes_array")
      import
      type(c_ptr), value :: nodes
      character(kind=c_char), intent(in) :: name(*)
    end function
    integer(c_int) function c_save(nodes, path, fields, count) bind(c, name="nodefill_nodes_save")
      import
      type(c_ptr), value :: nodes
      character(kind=c_char), intent(in) :: path(*)
      type(nodefill_array), intent(in) :: fields(*)
      integer(c_size_t), value :: count
    end function
    integer(c_size_t) function c_strlen(text) bind(c, name="strlen")
      import
      type(c_ptr), value :: text
    end function
  end interface

contains

  subroutine job_make(job)
    class(nodefill_job), intent(inout) :: job
    if (.not. c_associated(job%handle)) job%handle = c_job_new()
  end subroutine

  ! Without a `text`, a switch is turned on.
  subroutine job_set(job, option, text, status)
    class(nodefill_job), intent(inout) :: job
    character(*), intent(in) :: option
    character(*), intent(in), optional :: text
    integer, intent(out), optional :: status
    call job%make()
    if (present(text)) then
      call settle(job, c_set(job%handle, c_text(option), c_text(text)), status)
    else
      call settle(job, c_set(job%handle, c_text(option), c_text("true")), status)
    end if
  end subroutine

  subroutine job_set_arrays(job, option, arrays, name, status)
    class(nodefill_job), intent(inout) :: job
    character(*), intent(in) :: option
    type(nodefill_arrays), intent(in) :: arrays
    character(*), intent(in), optional :: name
    integer, intent(out), optional :: status
    type(nodefill_arrays), target :: own
    character(:, c_char), allocatable, target :: own_name
    type(c_ptr) :: address
    own = arrays
    if (.not. allocated(own%list)) allocate(own%list(0))
    address = c_null_ptr
    if (present(name)) then
      own_name = c_text(name)
      address = c_loc(own_name)
    end if
    call job%make()
    call settle(job, c_set_arrays(job%handle, c_text(option), address, views(own%list), size(own%list, 1, c_size_t)), &
      status)
  end subroutine

  subroutine job_set_spacing(job, spacing, data, status)
    class(nodefill_job), intent(inout) :: job
    procedure(nodefill_spacing) :: spacing
    type(c_ptr), intent(in), optional :: data
    integer, intent(out), optional :: status
    call job%make()
    call settle(job, c_set_spacing(job%handle, c_funloc(spacing), or_null(data)), status)
  end subroutine

  subroutine job_set_inside(job, inside, data, status)
    class(nodefill_job), intent(inout) :: job
    procedure(nodefill_inside) :: inside
    type(c_ptr), intent(in), optional :: data
    integer, intent(out), optional :: status
    call job%make()
    call settle(job, c_set_inside(job%handle, c_funloc(inside), or_null(data)), status)
  end subroutine

  subroutine job_set_progress(job, progress, data, status)
    class(nodefill_job), intent(inout) :: job
    procedure(nodefill_progress) :: progress
    type(c_ptr), intent(in), optional :: data
    integer, intent(out), optional :: status
    call job%make()
    call settle(job, c_set_progress(job%handle, c_funloc(progress), or_null(data)), status)
  end subroutine

  ! Any nodes that `nodes` has are freed first.
  subroutine job_fill(job, nodes, status)
    class(nodefill_job), intent(inout) :: job
    type(nodefill_nodes), intent(inout) :: nodes
    integer, intent(out), optional :: status
    call nodes%free()
    call job%make()
    call settle(job, c_fill(job%handle, nodes%handle), status)
  end subroutine

  subroutine job_cancel(job)
    class(nodefill_job), intent(inout) :: job
    call job%make()
    call c_cancel(job%handle)
  end subroutine

  ! Texts come from subroutines: gfortran keeps the length of a function's in a variable that all threads share.
  subroutine job_error(job, message)
    class(nodefill_job), intent(in) :: job
    character(:), allocatable, intent(out) :: message
    message = ""
    if (c_associated(job%handle)) call copy_text(c_job_error(job%handle), message)
  end subroutine

  subroutine job_warnings(job, warnings)
    class(nodefill_job), intent(in) :: job
    character(:), allocatable, intent(out) :: warnings(:)
    call copy_strings(c_warnings(job%handle), warnings)
  end subroutine

  subroutine job_free(job)
    class(nodefill_job), intent(inout) :: job
    call c_job_free(job%handle)
    job%handle = c_null_ptr
  end subroutine

  ! `get` points `values` at the nodes' own memory, which is not to be changed, and is valid until they are freed.
  subroutine get_reals(nodes, name, values, status)
    class(nodefill_nodes), intent(inout) :: nodes
    character(*), intent(in) :: name
    real(c_double), pointer, intent(out) :: values(:)
    integer, intent(out), optional :: status
    type(nodefill_array) :: found
    values => null()
    if (find(nodes, name, nodefill_float64, 1, found, status)) call c_f_pointer(found%data, values, found%shape(1:1:-1))
  end subroutine

  subroutine get_real_rows(nodes, name, values, status)
    class(nodefill_nodes), intent(inout) :: nodes
    character(*), intent(in) :: name
    real(c_double), pointer, intent(out) :: values(:,:)
    integer, intent(out), optional :: status
    type(nodefill_array) :: found
    values => null()
    if (find(nodes, name, nodefill_float64, 2, found, status)) call c_f_pointer(found%data, values, found%shape(2:1:-1))
  end subroutine

  subroutine get_int32s(nodes, name, values, status)
    class(nodefill_nodes), intent(inout) :: nodes
    character(*), intent(in) :: name
    integer(c_int32_t), pointer, intent(out) :: values(:)
    integer, intent(out), optional :: status
    type(nodefill_array) :: found
    values => null()
    if (find(nodes, name, nodefill_int32, 1, found, status)) call c_f_pointer(found%data, values, found%shape(1:1:-1))
  end subroutine

  subroutine get_int32_rows(nodes, name, values, status)
    class(nodefill_nodes), intent(inout) :: nodes
    character(*), intent(in) :: name
    integer(c_int32_t), pointer, intent(out) :: values(:,:)
    integer, intent(out), optional :: status
    type(nodefill_array) :: found
    values => null()
    if (find(nodes, name, nodefill_int32, 2, found, status)) call c_f_pointer(found%data, values, found%shape(2:1:-1))
  end subroutine

  subroutine get_int64s(nodes, name, values, status)
    class(nodefill_nodes), intent(inout) :: nodes
    character(*), intent(in) :: name
    integer(c_int64_t), pointer, intent(out) :: values(:)
    integer, intent(out), optional :: status
    type(nodefill_array) :: found
    values => null()
    if (find(nodes, name, nodefill_int64, 1, found, status)) call c_f_pointer(found%data, values, found%shape(1:1:-1))
  end subroutine

  subroutine get_int64_rows(nodes, name, values, status)
    class(nodefill_nodes), intent(inout) :: nodes
    character(*), intent(in) :: name
    integer(c_int64_t), pointer, intent(out) :: values(:,:)
    integer, intent(out), optional :: status
    type(nodefill_array) :: found
    values => null()
    if (find(nodes, name, nodefill_int64, 2, found, status)) call c_f_pointer(found%data, values, found%shape(2:1:-1))
  end subroutine

  subroutine get_kinds(nodes, name, values, status)
    class(nodefill_nodes), intent(inout) :: nodes
    character(*), intent(in) :: name
    integer(c_int8_t), pointer, intent(out) :: values(:)
    integer, intent(out), optional :: status
    type(nodefill_array) :: found
    values => null()
    if (find(nodes, name, nodefill_uint8, 1, found, status)) call c_f_pointer(found%data, values, found%shape(1:1:-1))
  end subroutine

  subroutine get_shifts(nodes, name, values, status)
    class(nodefill_nodes), intent(inout) :: nodes
    character(*), intent(in) :: name
    integer(c_int8_t), pointer, intent(out) :: values(:,:,:)
    integer, intent(out), optional :: status
    type(nodefill_array) :: found
    values => null()
    if (find(nodes, name, nodefill_int8, 3, found, status)) call c_f_pointer(found%data, values, found%shape(3:1:-1))
  end subroutine

  ! Strings are copied, and padded with blanks.
  subroutine get_strings(nodes, name, values, status)
    class(nodefill_nodes), intent(inout) :: nodes
    character(*), intent(in) :: name
    character(:), allocatable, intent(out) :: values(:)
    integer, intent(out), optional :: status
    type(nodefill_array) :: found
    if (find(nodes, name, nodefill_string, 1, found, status)) call copy_strings(found, values)
  end subroutine

  subroutine nodes_report(nodes, json)
    class(nodefill_nodes), intent(in) :: nodes
    character(:), allocatable, intent(out) :: json
    call copy_text(c_report(nodes%handle), json)
  end subroutine

  subroutine nodes_save(nodes, path, fields, status)
    class(nodefill_nodes), intent(inout) :: nodes
    character(*), intent(in) :: path
    type(nodefill_arrays), intent(in), optional :: fields
    integer, intent(out), optional :: status
    type(nodefill_arrays), target :: own
    integer :: outcome
    if (present(fields)) own = fields
    if (.not. allocated(own%list)) allocate(own%list(0))
    outcome = c_save(nodes%handle, c_text(path), views(own%list), size(own%list, 1, c_size_t))
    if (outcome /= nodefill_ok) call copy_text(c_nodes_error(nodes%handle), nodes%message)
    call conclude(outcome, nodes%message, status)
  end subroutine

  subroutine nodes_error(nodes, message)
    class(nodefill_nodes), intent(in) :: nodes
    character(:), allocatable, intent(out) :: message
    message = ""
    if (allocated(nodes%message)) message = nodes%message
  end subroutine

  subroutine nodes_free(nodes)
    class(nodefill_nodes), intent(inout) :: nodes
    call c_nodes_free(nodes%handle)
    nodes%handle = c_null_ptr
    if (allocated(nodes%message)) deallocate(nodes%message)
  end subroutine

  subroutine add_reals(arrays, name, values)
    class(nodefill_arrays), intent(inout) :: arrays
    character(*), intent(in) :: name
    real(c_double), intent(in) :: values(:)
    call add(arrays, name, nodefill_float64, shape(values), transfer(values, [0_c_int64_t]), "")
  end subroutine

  subroutine add_real_rows(arrays, name, values)
    class(nodefill_arrays), intent(inout) :: arrays
    character(*), intent(in) :: name
    real(c_double), intent(in) :: values(:,:)
    call add(arrays, name, nodefill_float64, shape(values), transfer(values, [0_c_int64_t]), "")
  end subroutine

  subroutine add_int32s(arrays, name, values)
    class(nodefill_arrays), intent(inout) :: arrays
    character(*), intent(in) :: name
    integer(c_int32_t), intent(in) :: values(:)
    call add(arrays, name, nodefill_int32, shape(values), transfer(values, [0_c_int64_t]), "")
  end subroutine

  subroutine add_int32_rows(arrays, name, values)
    class(nodefill_arrays), intent(inout) :: arrays
    character(*), intent(in) :: name
    integer(c_int32_t), intent(in) :: values(:,:)
    call add(arrays, name, nodefill_int32, shape(values), transfer(values, [0_c_int64_t]), "")
  end subroutine

  subroutine add_int64s(arrays, name, values)
    class(nodefill_arrays), intent(inout) :: arrays
    character(*), intent(in) :: name
    integer(c_int64_t), intent(in) :: values(:)
    call add(arrays, name, nodefill_int64, shape(values), transfer(values, [0_c_int64_t]), "")
  end subroutine

  subroutine add_int64_rows(arrays, name, values)
    class(nodefill_arrays), intent(inout) :: arrays
    character(*), intent(in) :: name
    integer(c_int64_t), intent(in) :: values(:,:)
    call add(arrays, name, nodefill_int64, shape(values), transfer(values, [0_c_int64_t]), "")
  end subroutine

  subroutine add_kinds(arrays, name, values)
    class(nodefill_arrays), intent(inout) :: arrays
    character(*), intent(in) :: name
    integer(c_int8_t), intent(in) :: values(:)
    call add(arrays, name, nodefill_uint8, shape(values), transfer(values, [0_c_int64_t]), "")
  end subroutine

  subroutine add_strings(arrays, name, values)
    class(nodefill_arrays), intent(inout) :: arrays
    character(*), intent(in) :: name, values(:)
    character(:), allocatable :: text
    integer :: i
    text = ""
    do i = 1, size(values)
      text = text // c_text(values(i))
    end do
    call add(arrays, name, nodefill_string, shape(values), spread(0_c_int64_t, 1, size(values)), text)
  end subroutine

  subroutine add(arrays, name, element, extents, words, text)
    class(nodefill_arrays), intent(inout) :: arrays
    character(*), intent(in) :: name, text
    integer, intent(in) :: element, extents(:)
    integer(c_int64_t), intent(in) :: words(:)
    type(named_array), allocatable :: longer(:)
    integer :: place
    if (.not. allocated(arrays%list)) allocate(arrays%list(0))
    do place = 1, size(arrays%list)
      if (arrays%list(place)%name == c_text(name)) exit
    end do
    if (place > size(arrays%list)) then
      allocate(longer(place))
      longer(:place - 1) = arrays%list
      call move_alloc(longer, arrays%list)
    end if
    arrays%list(place)%name = c_text(name)
    arrays%list(place)%element = element
    arrays%list(place)%shape = extents
    arrays%list(place)%words = words
    arrays%list(place)%text = text
  end subroutine

  ! The `inputs` as C takes them.
  function views(inputs)
    type(named_array), intent(inout), target :: inputs(:)
    type(nodefill_array) :: views(size(inputs))
    type(c_ptr), pointer :: strings(:)
    integer :: i, row, start
    do i = 1, size(inputs)
      associate (own => inputs(i), rank => size(inputs(i)%shape))
        views(i) = nodefill_array(c_null_ptr, own%element, rank, 1, c_loc(own%name))
        views(i)%shape(rank:1:-1) = own%shape
        if (size(own%words) > 0) views(i)%data = c_loc(own%words)
        if (own%element /= nodefill_string .or. size(own%words) == 0) cycle
        call c_f_pointer(views(i)%data, strings, own%shape)
        start = 1
        do row = 1, size(strings)
          strings(row) = c_loc(own%text(start:start))
          start = start + index(own%text(start:), c_null_char)
        end do
      end associate
    end do
  end function

  logical function find(nodes, name, element, rank, found, status)
    class(nodefill_nodes), intent(inout) :: nodes
    character(*), intent(in) :: name
    integer, intent(in) :: element, rank
    type(nodefill_array), intent(out) :: found
    integer, intent(out), optional :: status
    found = c_array(nodes%handle, c_text(name))
    find = found%element == element .and. found%rank == rank
    if (.not. find) nodes%message = 'the array "' // trim(name) // '" has another type or rank'
    if (found%element == 0) call copy_text(c_nodes_error(nodes%handle), nodes%message)
    call conclude(merge(nodefill_ok, nodefill_wrong_call, find), nodes%message, status)
  end function

  subroutine settle(job, outcome, status)
    class(nodefill_job), intent(in) :: job
    integer(c_int), intent(in) :: outcome
    integer, intent(out), optional :: status
    character(:), allocatable :: message
    if (outcome /= nodefill_ok) call job%error(message)
    call conclude(outcome, message, status)
  end subroutine

  subroutine conclude(outcome, message, status)
    integer, intent(in) :: outcome
    character(:), allocatable, intent(in) :: message
    integer, intent(out), optional :: status
    if (present(status)) status = outcome
    if (present(status) .or. outcome == nodefill_ok) return
    write (error_unit, "(2a)") "nodefill: ", message
    error stop 1
  end subroutine

  type(c_ptr) function or_null(data)
    type(c_ptr), intent(in), optional :: data
    or_null = c_null_ptr
    if (present(data)) or_null = data
  end function

  pure function c_text(text)
    character(*), intent(in) :: text
    character(len_trim(text) + 1, c_char) :: c_text
    c_text = trim(text) // c_null_char
  end function

  subroutine copy_text(address, text)
    type(c_ptr), intent(in) :: address
    character(:), allocatable, intent(out) :: text
    character(kind=c_char), pointer :: letters(:)
    call c_f_pointer(address, letters, [c_strlen(address)])
    allocate(character(size(letters)) :: text)
    if (size(letters) > 0) text = transfer(letters, text)
  end subroutine

  subroutine copy_strings(array, strings)
    type(nodefill_array), intent(in) :: array
    character(:), allocatable, intent(out) :: strings(:)
    type(c_ptr), pointer :: addresses(:)
    character(:), allocatable :: text
    integer :: i, longest
    longest = 0
    if (array%shape(1) > 0) call c_f_pointer(array%data, addresses, array%shape(:1))
    do i = 1, int(array%shape(1))
      longest = max(longest, int(c_strlen(addresses(i))))
    end do
    allocate(character(longest) :: strings(array%shape(1)))
    do i = 1, size(strings)
      call copy_text(addresses(i), text)
      strings(i) = text
    end do
  end subroutine

end module

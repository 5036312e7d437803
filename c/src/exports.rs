//! The functions of `nodefill.h`.
//!
//! # Safety
//! All have the same contract, which each block below relies on: a pointer is null, or leads to what the header
//! says. A job or a node set comes from this library, and has not been freed. `Option<&T>` and `Option<Box<T>>` have the
//! layout of a pointer that may be null.

use std::ffi::{c_char, c_int, c_void};
use std::mem::MaybeUninit;
use std::sync::Arc;

use nodefill::job::{Condition, Error, SpacingSpec, Value};

use crate::arrays::{self, View, null_pointer, os_text, text};
use crate::callbacks::{Callback, OfPoints, OfProgress};
use crate::job::{Job, value_of_arrays};
use crate::nodes::Nodes;
use crate::status::WRONG_CALL;
use crate::world::{Communicator, Transport, give_up};

/// Where the caller wants the nodes.
type Slot<'a> = Option<&'a mut MaybeUninit<Option<Box<Nodes>>>>;

fn on_job(job: Option<&Job>, work: impl FnOnce(&Job) -> Result<(), Error>) -> c_int {
    job.map_or(WRONG_CALL, |job| job.error.record(|| work(job)))
}

#[unsafe(no_mangle)]
extern "C" fn nodefill_version() -> *const c_char {
    concat!(env!("CARGO_PKG_VERSION"), "\0").as_ptr().cast()
}

#[unsafe(no_mangle)]
extern "C" fn nodefill_job_new() -> Box<Job> {
    Box::new(Job::new())
}

#[unsafe(no_mangle)]
extern "C" fn nodefill_job_free(_: Option<Box<Job>>) {}

#[unsafe(no_mangle)]
unsafe extern "C" fn nodefill_job_set(
    job: Option<&Job>,
    option: *const c_char,
    value: *const c_char,
) -> c_int {
    // SAFETY: both are null or strings.
    let given = || unsafe {
        let option = text(option, "the name of the option")?;
        let value = os_text(value, &format!("the value of {option}"))?;
        Ok((option, Value::Text(value)))
    };
    on_job(job, |job| job.set(given()))
}

#[unsafe(no_mangle)]
unsafe extern "C" fn nodefill_job_set_arrays(
    job: Option<&Job>,
    option: *const c_char,
    name: *const c_char,
    views: *const View,
    count: usize,
) -> c_int {
    // SAFETY: two are null or strings, and `views` is null or has `count` arrays.
    let given = || unsafe {
        let option = text(option, "the name of the option")?;
        let name = (!name.is_null()).then(|| text(name, "the name")).transpose()?;
        let value = value_of_arrays(&option, name, arrays::copied(views, count)?)?;
        Ok((option, value))
    };
    on_job(job, |job| job.set(given()))
}

/// # Safety
/// As for [`Callback::new`].
unsafe fn callback<F>(
    job: &Job,
    name: &'static str,
    function: Option<F>,
    data: *mut c_void,
) -> Result<Callback<F>, Error> {
    let function = function.ok_or_else(|| null_pointer(&format!("the {name} callback")))?;
    // SAFETY: the caller vouches for it.
    Ok(unsafe { Callback::new(name, function, data, &job.brake) })
}

#[unsafe(no_mangle)]
unsafe extern "C" fn nodefill_job_set_spacing(
    job: Option<&Job>,
    function: Option<OfPoints<f64>>,
    data: *mut c_void,
) -> c_int {
    let given = |own| ("spacing".into(), Value::Spacing(SpacingSpec::Function(Arc::new(own))));
    // SAFETY: the header says how it will be called.
    on_job(job, |job| job.set(unsafe { callback(job, "spacing", function, data) }.map(given)))
}

#[unsafe(no_mangle)]
unsafe extern "C" fn nodefill_job_set_inside(
    job: Option<&Job>,
    function: Option<OfPoints<c_int>>,
    data: *mut c_void,
) -> c_int {
    let given = |own| ("inside".into(), Value::Condition(Condition::Function(Arc::new(own))));
    // SAFETY: the header says how it will be called.
    on_job(job, |job| job.set(unsafe { callback(job, "inside", function, data) }.map(given)))
}

#[unsafe(no_mangle)]
unsafe extern "C" fn nodefill_job_set_progress(
    job: Option<&Job>,
    function: Option<OfProgress>,
    data: *mut c_void,
) -> c_int {
    // SAFETY: the header says how it will be called.
    on_job(job, |job| job.set_progress(unsafe { callback(job, "progress", function, data) }?))
}

#[unsafe(no_mangle)]
extern "C" fn nodefill_fill(job: Option<&Job>, nodes: Slot<'_>) -> c_int {
    fill(job, None, nodes)
}

/// Only `mpi.c` calls this.
#[unsafe(no_mangle)]
extern "C" fn nodefill_private_fill_on(
    job: Option<&Job>,
    transport: &Transport,
    handle: c_int,
    nodes: Slot<'_>,
) -> c_int {
    fill(job, Some(Communicator { transport: *transport, handle }), nodes)
}

fn fill(job: Option<&Job>, communicator: Option<Communicator>, nodes: Slot<'_>) -> c_int {
    let nodes = nodes.map(|slot| slot.write(None));
    if job.is_none() || nodes.is_none() {
        give_up(communicator, "its job or its place for the nodes is a null pointer");
    }
    on_job(job, |job| {
        let nodes = nodes.ok_or_else(|| null_pointer("the place for the nodes"))?;
        *nodes = Some(Box::new(job.fill(communicator)?));
        Ok(())
    })
}

#[unsafe(no_mangle)]
extern "C" fn nodefill_job_cancel(job: Option<&Job>) {
    job.inspect(|job| job.brake.cancel());
}

#[unsafe(no_mangle)]
extern "C" fn nodefill_job_error(job: Option<&Job>) -> *const c_char {
    job.map_or(c"the job is a null pointer".as_ptr(), |job| job.error.as_ptr())
}

#[unsafe(no_mangle)]
extern "C" fn nodefill_job_warnings(job: Option<&Job>) -> View {
    job.map_or(View::NONE, Job::warnings)
}

#[unsafe(no_mangle)]
unsafe extern "C" fn nodefill_nodes_array(nodes: Option<&Nodes>, name: *const c_char) -> View {
    let mut view = View::NONE;
    if let Some(nodes) = nodes {
        nodes.error.record(|| {
            // SAFETY: it is null or a string.
            view = nodes.array(&unsafe { text(name, "the name of the array") }?)?;
            Ok(())
        });
    }
    view
}

#[unsafe(no_mangle)]
extern "C" fn nodefill_nodes_names(nodes: Option<&Nodes>) -> View {
    nodes.map_or(View::NONE, Nodes::names)
}

#[unsafe(no_mangle)]
extern "C" fn nodefill_nodes_report(nodes: Option<&Nodes>) -> *const c_char {
    nodes.map_or(c"".as_ptr(), |nodes| nodes.report.as_ptr())
}

#[unsafe(no_mangle)]
unsafe extern "C" fn nodefill_nodes_save(
    nodes: Option<&Nodes>,
    path: *const c_char,
    fields: *const View,
    count: usize,
) -> c_int {
    // SAFETY: `path` is null or a string, and `fields` is null or has `count` arrays.
    let given =
        || unsafe { Ok((os_text(path, "the path")?.into(), arrays::copied(fields, count)?)) };
    nodes.map_or(WRONG_CALL, |nodes| nodes.error.record(|| nodes.save(given())))
}

#[unsafe(no_mangle)]
extern "C" fn nodefill_nodes_error(nodes: Option<&Nodes>) -> *const c_char {
    nodes.map_or(c"the nodes are a null pointer".as_ptr(), |nodes| nodes.error.as_ptr())
}

#[unsafe(no_mangle)]
extern "C" fn nodefill_nodes_free(_: Option<Box<Nodes>>) {}

/// C may use both from any thread.
const _: () = {
    const fn is_shared<T: Send + Sync>() {}
    is_shared::<Job>();
    is_shared::<Nodes>();
};

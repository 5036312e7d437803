//! Files are written together or not at all.

use std::io;
use std::sync::atomic::{AtomicBool, Ordering};

use nodefill::files::Batch;

use crate::workspace::Workspace;

fn stage(batch: &mut Batch, here: &Workspace, name: &str) {
    batch.stage(here.path(name), |out| write!(out, "new")).unwrap();
}

#[test]
fn a_failure_while_staging_touches_nothing() {
    let here = Workspace::new();
    here.write("a", "old");
    let mut batch = Batch::new();
    stage(&mut batch, &here, "a");
    let error =
        batch.stage(here.path("b"), |_| Err(io::ErrorKind::StorageFull.into())).unwrap_err();
    assert_eq!(error.path(), Some(&*here.path("b")));
    drop(batch);
    assert_eq!((here.files(), here.text("a")), (vec!["a".into()], "old".into()));
}

#[test]
fn a_failure_while_committing_puts_back_what_was_replaced() {
    let here = Workspace::new();
    here.write("a", "old");
    let mut batch = Batch::new();
    ["a", "b", "c"].iter().for_each(|name| stage(&mut batch, &here, name));
    std::fs::create_dir(here.path("c")).unwrap();
    assert_eq!(batch.commit().unwrap_err().path(), Some(&*here.path("c")));
    assert_eq!(here.files(), ["a", "c"]);
    assert_eq!(here.text("a"), "old");
}

#[test]
fn cancelling_stops_an_endless_write() {
    let (here, flag) = (Workspace::new(), AtomicBool::new(false));
    let error = Batch::new().cancel_on(&flag).stage(here.path("a"), |out| {
        loop {
            out.write_all(&[0; 4096])?;
            flag.store(true, Ordering::Relaxed);
        }
    });
    assert!(error.unwrap_err().to_string().contains("cancelled"));
    assert!(here.files().is_empty());
}

#[cfg(unix)]
#[test]
fn permissions_are_those_of_any_new_file_or_of_the_file_replaced() {
    use std::os::unix::fs::PermissionsExt;

    let here = Workspace::new();
    let mode = |name| here.path(name).metadata().unwrap().permissions().mode() & 0o777;
    here.write("plain", "");
    here.write("private", "old");
    std::fs::set_permissions(here.path("private"), PermissionsExt::from_mode(0o640)).unwrap();
    let mut batch = Batch::new();
    ["fresh", "private"].iter().for_each(|name| stage(&mut batch, &here, name));
    batch.commit().unwrap();
    assert_eq!((mode("fresh"), mode("private")), (mode("plain"), 0o640));
    assert_eq!(here.files(), ["fresh", "plain", "private"]);
}

#[cfg(unix)]
#[test]
fn a_symbolic_link_is_written_through_even_if_it_dangles() {
    let here = Workspace::new();
    std::os::unix::fs::symlink("target", here.path("link")).unwrap();
    for text in ["first", "second"] {
        let mut batch = Batch::new();
        batch.stage(here.path("link"), |out| write!(out, "{text}")).unwrap();
        batch.commit().unwrap();
        assert!(here.path("link").is_symlink());
        assert_eq!(here.text("target"), text);
    }
}

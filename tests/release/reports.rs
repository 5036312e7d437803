//! Compares the fields of a JSON report with those of one that a release wrote.

use serde_json::Value;

use crate::released;
use crate::workspace::Workspace;

/// Panics unless `now` has every field of `then`, with a value of the same type.
fn assert_extends(now: &Value, then: &Value, path: &str) {
    let same_type = std::mem::discriminant(now) == std::mem::discriminant(then);
    assert!(same_type, "{path} was {then}, and is {now}");
    for (name, field) in then.as_object().into_iter().flatten() {
        let present = now.get(name).unwrap_or_else(|| panic!("{path}.{name} is gone"));
        assert_extends(present, field, &format!("{path}.{name}"));
    }
    if let (Some(now), Some(then)) = (now.get(0), then.get(0)) {
        assert_extends(now, then, &format!("{path}[0]"));
    }
}

/// The same for the report `name` that was written `here`, and the one of that name from `release`.
pub fn assert_report_extends(here: &Workspace, release: &str, name: &str) {
    let stored = std::fs::read(released(&format!("{release}/{name}"))).unwrap();
    let then = serde_json::from_slice(&stored).unwrap();
    assert_extends(&here.json(name), &then, name);
}

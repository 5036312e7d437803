//! Former names of parts of `parallel`.
#![allow(dead_code, unused_imports)]
pub(crate) use super::fibers::WIDTH;
pub(crate) use super::parallel::{batches_searches as is_on, searches as map, task_size as piece};

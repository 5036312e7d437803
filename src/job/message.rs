//! A message for the user, who knows an option as the flag `--max-slope` or as the keyword `max_slope`.

use std::fmt;
use std::ops::Add;

use crate::Warning;

/// A text in both spellings. It displays with flags.
#[derive(Clone, Debug)]
pub struct Message {
    with_flags: String,
    with_keywords: String,
}

impl Message {
    /// A `text` in which every `--` starts a flag. So it must not quote the user's paths or names.
    pub(super) fn with_options(text: &str) -> Self {
        let mut pieces = text.split("--");
        let mut with_keywords = String::from(pieces.next().unwrap_or_default());
        for piece in pieces {
            let end = piece.find(|c: char| !c.is_ascii_lowercase() && c != '-');
            let (flag, rest) = piece.split_at(end.unwrap_or(piece.len()));
            with_keywords += &(flag.replace('-', "_") + rest);
        }
        Self { with_flags: text.into(), with_keywords }
    }

    pub fn with_keywords(&self) -> &str {
        &self.with_keywords
    }
}

impl<T: AsRef<str> + ?Sized> From<&T> for Message {
    fn from(text: &T) -> Self {
        String::from(text.as_ref()).into()
    }
}

/// A text that names no option.
impl From<String> for Message {
    fn from(text: String) -> Self {
        Self { with_keywords: text.clone(), with_flags: text }
    }
}

impl Message {
    pub(super) fn of_warning(warning: &Warning) -> Self {
        match warning {
            Warning::ThinFeature { .. }
            | Warning::CrowdedGhosts { .. }
            | Warning::StencilsAcrossGap { .. }
            | Warning::InnerFaces { .. } => Self::with_options(&warning.to_string()),
            _ => warning.to_string().into(),
        }
    }

    pub(super) fn of_error(error: &crate::Error) -> Self {
        let mut message = Self::from(error.to_string());
        if let crate::Error::TooManyNodes { .. } = error {
            message.with_keywords = message.with_flags.replace("max-nodes", "max_nodes");
        }
        message
    }
}

impl<T: Into<Message>> Add<T> for Message {
    type Output = Self;

    fn add(self, more: T) -> Self {
        let more = more.into();
        Self {
            with_flags: self.with_flags + &more.with_flags,
            with_keywords: self.with_keywords + &more.with_keywords,
        }
    }
}

impl fmt::Display for Message {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.with_flags)
    }
}

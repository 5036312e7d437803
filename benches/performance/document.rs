//! Rewrites the measured parts of a page under docs/. Each lies between `<!-- NAME -->` and `<!--
//! /NAME -->`, and the rest of the page is left as it is.

use std::error::Error;
use std::ops::Range;
use std::path::{Path, PathBuf};

use nodefill::files::{Batch, Plot};

pub type Outcome<T = ()> = Result<T, Box<dyn Error>>;

pub struct Document {
    path: PathBuf,
    text: String,
}

impl Document {
    pub fn open(file: &str) -> Outcome<Self> {
        let path = Path::new(env!("CARGO_MANIFEST_DIR")).join("docs").join(file);
        Ok(Self { text: std::fs::read_to_string(&path)?, path })
    }

    pub fn block(&self, name: &str) -> Outcome<&str> {
        Ok(self.text[self.range(name)?].trim())
    }

    pub fn replace(&mut self, name: &str, content: &str) -> Outcome {
        self.text.replace_range(self.range(name)?, &format!("\n\n{}\n\n", content.trim()));
        Ok(())
    }

    /// Writes the page, and each plot to its path from the page's directory.
    pub fn save(&self, plots: &[(String, Plot)]) -> Outcome {
        let mut batch = Batch::new();
        for (path, plot) in plots {
            let path = self.path.with_file_name(path);
            path.parent().map(std::fs::create_dir_all).transpose()?;
            plot.stage(&mut batch, path)?;
        }
        batch.stage(&self.path, |out| out.write_all(self.text.as_bytes()))?;
        Ok(batch.commit()?)
    }

    fn range(&self, name: &str) -> Outcome<Range<usize>> {
        let (open, close) = (format!("<!-- {name} -->"), format!("<!-- /{name} -->"));
        let lacks = |marker| format!("{} lacks {marker}", self.path.display());
        let start = self.text.find(&open).ok_or_else(|| lacks(&open))? + open.len();
        let length = self.text[start..].find(&close).ok_or_else(|| lacks(&close))?;
        Ok(start..start + length)
    }
}

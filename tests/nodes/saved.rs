//! Reading back what a picture or a plot wrote.

use std::fs;
use std::io::Cursor;
use std::path::Path;

use nodefill::files::Error;

fn bytes(name: &str, save: impl FnOnce(&Path) -> Result<(), Error>) -> Result<Vec<u8>, Error> {
    let directory = tempfile::tempdir().unwrap();
    let path = directory.path().join(name);
    let saved = save(&path);
    assert_eq!(fs::read_dir(&directory).unwrap().count(), usize::from(saved.is_ok()));
    saved.map(|()| fs::read(path).unwrap())
}

pub struct Svg(pub String);

impl Svg {
    pub fn of(save: impl FnOnce(&Path) -> Result<(), Error>) -> Result<Self, Error> {
        let text = String::from_utf8(bytes("a.svg", save)?).unwrap();
        assert!(!text.contains("NaN") && !text.contains("\"inf") && !text.contains("-inf"));
        Ok(Self(text))
    }

    /// The numbers in these attributes of each such element.
    pub fn numbers<const N: usize>(&self, element: &str, names: [&str; N]) -> Vec<[f64; N]> {
        let number = |line: &str, name: &str| -> Option<f64> {
            line.split_once(&format!(" {name}=\""))?.1.split('"').next()?.parse().ok()
        };
        let lines = self.0.lines().filter(|line| line.starts_with(&format!("<{element} ")));
        let complete = lines.filter(|line| names.iter().all(|name| number(line, name).is_some()));
        complete.map(|line| names.map(|name| number(line, name).unwrap())).collect()
    }

    pub fn circles(&self) -> Vec<[f64; 3]> {
        self.numbers("circle", ["cx", "cy", "r"])
    }

    #[track_caller]
    pub fn assert_says(&self, words: &str) {
        let mut texts = self.0.lines().filter(|line| line.starts_with("<text "));
        assert!(texts.any(|text| text.contains(words)), "no text has {words:?}");
    }
}

pub struct Png {
    pub width: usize,
    pub pixels: Vec<[u8; 3]>,
}

impl Png {
    pub fn of(save: impl FnOnce(&Path) -> Result<(), Error>) -> Result<Self, Error> {
        let mut reader = png::Decoder::new(Cursor::new(bytes("a.PNG", save)?)).read_info().unwrap();
        let mut data = vec![0; reader.output_buffer_size().unwrap()];
        let width = reader.next_frame(&mut data).unwrap().width as usize;
        Ok(Self { width, pixels: data.as_chunks().0.to_vec() })
    }

    /// The share of the pixels that are not white or grey.
    pub fn coloured(&self) -> f64 {
        let is_coloured =
            |pixel: &&[u8; 3]| pixel.iter().any(|&channel| channel.abs_diff(pixel[0]) > 30);
        self.pixels.iter().filter(is_coloured).count() as f64 / self.pixels.len() as f64
    }
}

//! The points of a VTU file whose arrays are inline and not compressed, as ours are.

use base64::Engine;
use base64::engine::general_purpose::STANDARD;

use super::arrays::{self, Array};
use super::{Purpose, Table};
use crate::files::Error;
use crate::files::read::scalar::Scalar;
use crate::files::read::text::Text;

/// VTK's points and vectors have three components, whatever the dimension.
const AXES: usize = 3;

pub(super) fn parse(text: &Text<'_>, purpose: Purpose) -> Result<Table, Error> {
    let whole = text.as_str();
    let root = elements(whole, "VTKFile").next().ok_or_else(|| {
        text.error(&whole[whole.len()..], "found no whole `VTKFile` element; is the file cut off?")
    })?;
    if let Some(second) = elements(root.content, "Piece").nth(1) {
        return Err(text.error(second.tag, "a VTU file of several pieces cannot be read"));
    }
    let file = File { text, root };
    let points = file.arrays("Points").next();
    let points = points.ok_or_else(|| text.error(root.tag, "the file has no `Points` array"))?;
    let mut axes = file.vectors(points, "x")?;
    // Zeros pad the points of a line or a plane.
    while (2..=AXES).contains(&axes.len()) && axes[axes.len() - 1].iter().all(|&x| x == 0.0) {
        axes.pop();
    }
    let dimension = axes.len();
    let mut find = |name: &str| match (name, file.named(name)) {
        ("group_names", _) => Ok(Some(Array::Strings(file.group_names()))),
        ("normals", Some(normals)) => {
            let axes = file.vectors(normals, "nx")?;
            Ok(Some(interleaved(&axes[..dimension.min(axes.len())])))
        }
        (_, Some(array)) => Ok(Some(Array::Numbers { width: 1, values: file.values(array)? })),
        (_, None) => Ok(None),
    };
    arrays::named(interleaved(&axes), &mut find, purpose)
}

fn interleaved(axes: &[Vec<f64>]) -> Array {
    let values = (0..axes[0].len()).flat_map(|row| axes.iter().map(move |axis| axis[row]));
    Array::Numbers { width: axes.len(), values: values.collect() }
}

#[derive(Clone, Copy)]
struct Element<'a> {
    /// The attributes.
    tag: &'a str,
    content: &'a str,
}

/// The elements of this `name` in `xml`. None of VTK's holds another of its own name.
fn elements<'a>(mut xml: &'a str, name: &str) -> impl Iterator<Item = Element<'a>> + use<'a> {
    let (opening, closing) = (format!("<{name}"), format!("</{name}>"));
    std::iter::from_fn(move || {
        let (tag, after) = xml.split_once(&opening)?.1.split_once('>')?;
        let content;
        (content, xml) =
            if tag.ends_with('/') { after.split_at(0) } else { after.split_once(&closing)? };
        Some(Element { tag, content })
    })
}

impl<'a> Element<'a> {
    fn attribute(self, name: &str) -> Option<&'a str> {
        let mut pieces = self.tag.split('"');
        std::iter::from_fn(|| pieces.next().zip(pieces.next()))
            .find_map(|(key, value)| (key.trim().strip_suffix('=') == Some(name)).then_some(value))
    }
}

struct File<'a> {
    text: &'a Text<'a>,
    root: Element<'a>,
}

impl<'a> File<'a> {
    fn arrays(&self, section: &str) -> impl Iterator<Item = Element<'a>> + use<'a> {
        let section = elements(self.root.content, section).next();
        section.into_iter().flat_map(|section| elements(section.content, "DataArray"))
    }

    fn named(&self, name: &str) -> Option<Element<'a>> {
        self.arrays("PointData").find(|array| array.attribute("Name") == Some(name))
    }

    /// The field data has an array named after each group, in their order.
    fn group_names(&self) -> Vec<String> {
        let entities =
            [("&lt;", "<"), ("&gt;", ">"), ("&quot;", "\""), ("&apos;", "'"), ("&amp;", "&")];
        let plain = |name: &str| entities.iter().fold(name.to_owned(), |s, (a, b)| s.replace(a, b));
        self.arrays("FieldData").filter_map(|array| array.attribute("Name").map(plain)).collect()
    }

    /// Each component of the vectors in `first`, then the arrays named `prefix` and 4, 5 and so on.
    fn vectors(&self, first: Element<'a>, prefix: &str) -> Result<Vec<Vec<f64>>, Error> {
        let values = self.values(first)?;
        let component = |axis| values.iter().skip(axis).step_by(AXES).copied().collect();
        let mut axes: Vec<Vec<f64>> = (0..AXES).map(component).collect();
        while let Some(array) = self.named(&format!("{prefix}{}", axes.len() + 1)) {
            axes.push(self.values(array)?);
        }
        let piece = elements(self.root.content, "Piece").next();
        let count = piece.and_then(|piece| piece.attribute("NumberOfPoints")?.trim().parse().ok());
        if axes.iter().any(|axis| Some(axis.len()) != count) {
            return Err(self.text.error(first.tag, "this array does not match `NumberOfPoints`"));
        }
        Ok(axes)
    }

    fn values(&self, array: Element<'a>) -> Result<Vec<f64>, Error> {
        let error = |reason| self.text.error(array.tag, reason);
        let data = array.content.split('<').next().unwrap_or_default().trim();
        match (array.attribute("format"), self.root.attribute("compressor")) {
            (Some("ascii"), _) => {
                data.split_whitespace().map(|word| self.text.number(word)).collect()
            }
            (Some("binary"), None) => {
                self.decoded(array, data).ok_or_else(|| error("this array is damaged"))
            }
            _ => {
                Err(error("compressed or appended arrays cannot be read; save as ASCII, or as CSV"))
            }
        }
    }

    /// Base64 of the number of bytes and then the values, encoded together or apart.
    fn decoded(&self, array: Element<'a>, data: &str) -> Option<Vec<f64>> {
        let big_endian = self.root.attribute("byte_order") == Some("BigEndian");
        let header =
            Scalar::named(self.root.attribute("header_type").unwrap_or("UInt32"), big_endian)?;
        let scalar = Scalar::named(array.attribute("type")?, big_endian)?;
        let (start, rest) = data.split_at_checked(4 * header.size.div_ceil(3))?;
        let mut bytes = STANDARD.decode(start).ok()?;
        STANDARD.decode_vec(rest, &mut bytes).ok()?;
        let (length, values) = bytes.split_at_checked(header.size)?;
        (header.read(length) == values.len() as f64).then(|| scalar.read_all(values))
    }
}

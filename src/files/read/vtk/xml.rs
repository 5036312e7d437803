//! Reads VTK's XML formats for unstructured grids (`.vtu`) and polygonal data (`.vtp`), in every
//! encoding.

use super::Portion;
use super::dataset::{Attributes, Dataset, GHOSTS, POLY_DATA, POLYHEDRON, runs};
use super::document::{Document, XmlElement, XmlPiece};
use super::encoding::{Compressor, Encoded, Packing};
use crate::files::Error;
use crate::files::read::array::{Array, STRING_SIZE};
use crate::files::read::limits::{Allowance, push};
use crate::files::read::scalar::{Scalar, bits, whole};
use crate::files::read::text::{Text, number, quoted, with_bytes_escaped};
use crate::files::write::{GROUP_ATTRIBUTE, REGION_ATTRIBUTE};
use crate::util::wording::counted;

pub(super) fn parse(
    bytes: &[u8],
    portion: Portion,
    allowance: Allowance,
) -> Result<Dataset, Error> {
    let (head, tail) = bytes.split_at(end_of_xml(bytes).unwrap_or(bytes.len()));
    let text = Text::decode_markup(head)?;
    let document = Document::parse(&text)?;
    let root = &document.root;
    let refuse = |what: &str, name| {
        let found = quoted(root.attribute(name).unwrap_or_default());
        text.error(root.onward, format!("expected {what}, found {found}"))
    };
    if !matches!(root.attribute("type"), Some("UnstructuredGrid" | "PolyData")) {
        return Err(refuse("the type UnstructuredGrid or PolyData", "type"));
    }
    let big_endian = root.attribute("byte_order") == Some("BigEndian");
    let header = Scalar::named(root.attribute("header_type").unwrap_or("UInt32"), big_endian);
    let compressor = root.attribute("compressor").filter(|name| !name.is_empty()).map(|name| {
        Compressor::named(name).ok_or_else(|| refuse("zlib, LZ4 or LZMA compression", "compressor"))
    });
    let packing = Packing {
        header: header.ok_or_else(|| refuse("the header type UInt32 or UInt64", "header_type"))?,
        compressor: compressor.transpose()?,
    };
    let appended = document.appended.as_ref().map(|element| {
        let data = if tail.is_empty() { element.content.as_bytes() } else { tail };
        let data = data.trim_ascii_start().strip_prefix(b"_");
        let data = data.filter(|data| data.trim_ascii_end().ends_with(b"</VTKFile>"));
        let cut_off =
            || text.error(element.onward, "the appended data is not whole; is it cut off?");
        let is_raw = element.attribute("encoding") == Some("raw");
        data.map(|bytes| Appended { bytes, is_raw }).ok_or_else(cut_off)
    });
    let (appended, dataset) = (appended.transpose()?, Dataset::default());
    let mut reader = XmlReader { text: &text, big_endian, packing, appended, allowance, dataset };
    document.pieces.iter().try_for_each(|piece| reader.piece(piece, portion))?;
    document.fields.iter().try_for_each(|field| reader.field(field))?;
    Ok(reader.dataset)
}

/// The end of the tag `AppendedData`, after which any bytes may follow.
fn end_of_xml(bytes: &[u8]) -> Option<usize> {
    const TAG: &[u8] = b"<AppendedData";
    let start = (0..bytes.len()).find(|&at| bytes[at] == b'<' && bytes[at..].starts_with(TAG))?;
    let end = start + bytes[start..].iter().position(|&byte| byte == b'>')?;
    (bytes[end - 1] != b'/').then_some(end + 1)
}

#[derive(Clone, Copy)]
struct Appended<'a> {
    bytes: &'a [u8],
    is_raw: bool,
}

struct XmlReader<'a> {
    text: &'a Text<'a>,
    big_endian: bool,
    packing: Packing,
    appended: Option<Appended<'a>>,
    allowance: Allowance,
    dataset: Dataset,
}

impl XmlReader<'_> {
    fn piece(&mut self, piece: &XmlPiece<'_>, portion: Portion) -> Result<(), Error> {
        let points = self.count(&piece.element, "NumberOfPoints")?;
        let array = piece.arrays.iter().find(|array| array.parent == "Points");
        let Some(array) = array else {
            let error = || self.text.error(piece.element.onward, "this piece has no `Points`");
            return if points == Some(0) { Ok(()) } else { Err(error()) };
        };
        let width = self.width(array)?;
        let coordinates = self.numbers(array, points.map(|points| points.saturating_mul(width)))?;
        if width > 3 || coordinates.len() % width != 0 {
            return Err(self.text.error(array.onward, "points must have 3 components each"));
        }
        self.dataset.start_piece(&coordinates, width).map_err(self.at(array))?;
        let (points, before) = (coordinates.len() / width, self.dataset.cells.len());
        if portion == Portion::Cells {
            self.cells(piece, "Cells", None)?;
            POLY_DATA.iter().try_for_each(|&(list, kind)| self.cells(piece, list, Some(kind)))?;
        }
        for array in &piece.arrays {
            let name = array.name();
            let rows = match (array.parent, portion) {
                ("PointData", Portion::AllPointData) => points,
                ("PointData", Portion::PointData) if Attributes::is_used(name) => points,
                ("PointData", Portion::Cells) if GHOSTS.contains(&name) => points,
                ("CellData", Portion::Cells) if Attributes::is_used(name) => {
                    self.dataset.cells.len() - before
                }
                _ => continue,
            };
            let (values, place) = (self.attribute(array, rows)?, self.at(array));
            let Dataset { point_data, cell_data, .. } = &mut self.dataset;
            let data = if array.parent == "CellData" { cell_data } else { point_data };
            data.append(name, values).map_err(place)?;
        }
        self.dataset.end_piece().map_err(self.at(&piece.element))
    }

    /// Adds the cells of one `list`, which are all of one `kind` unless they have types.
    fn cells(&mut self, piece: &XmlPiece<'_>, list: &str, kind: Option<u8>) -> Result<(), Error> {
        let count = self.count(&piece.element, &format!("NumberOf{list}"))?.unwrap_or(0);
        if count == 0 {
            return Ok(());
        }
        let arrays = CellArrays { piece, list };
        let (ends, place) = (self.named(arrays, "offsets", Some(count))?, self.at(&piece.element));
        let connectivity = self.named(arrays, "connectivity", Some(ends[count - 1] as usize))?;
        let kinds = match kind {
            Some(kind) => vec![kind.into(); count],
            None => self.named(arrays, "types", Some(count))?,
        };
        let mut polyhedra = Vec::new();
        if kinds.contains(&POLYHEDRON.into()) {
            polyhedra = self.polyhedra(arrays, count)?;
        }
        for (cell, nodes) in runs(&connectivity, &ends).map_err(&place)?.into_iter().enumerate() {
            let nodes = if kinds[cell] == f64::from(POLYHEDRON) { &polyhedra[cell] } else { nodes };
            self.dataset.add_cell(kinds[cell], nodes).map_err(&place)?;
        }
        Ok(())
    }

    /// The faces of each of `count` cells, as [`Dataset::add_cell`] takes them.
    fn polyhedra(&mut self, arrays: CellArrays<'_>, count: usize) -> Result<Vec<Vec<f64>>, Error> {
        let place = self.at(&arrays.piece.element);
        self.allowance.spend(count.saturating_mul(4)).map_err(&place)?;
        if arrays.find("faces").is_some() {
            // Other cells have the offset -1.
            let mut ends = self.named(arrays, "faceoffsets", Some(count))?;
            (0..count)
                .for_each(|at| ends[at] = ends[at].max(if at > 0 { ends[at - 1] } else { 0.0 }));
            let faces = self.named(arrays, "faces", Some(ends[count - 1] as usize))?;
            return Ok(runs(&faces, &ends).map_err(place)?.into_iter().map(Vec::from).collect());
        }
        let corners = self.named(arrays, "face_connectivity", None)?;
        let faces = runs(&corners, &self.named(arrays, "face_offsets", None)?).map_err(&place)?;
        let uses = self.named(arrays, "polyhedron_to_faces", None)?;
        let ends = self.named(arrays, "polyhedron_offsets", Some(count))?;
        let stream = |numbers: &[f64]| {
            let mut stream = vec![numbers.len() as f64];
            for &number in numbers {
                let face = whole(number).and_then(|number| faces.get(number as usize));
                let face =
                    face.ok_or_else(|| Error::content(format!("face {number} does not exist")))?;
                self.allowance.spend(face.len())?;
                push(&mut stream, face.len() as f64)?;
                face.iter().try_for_each(|&corner| push(&mut stream, corner))?;
            }
            Ok(stream)
        };
        runs(&uses, &ends).and_then(|cells| cells.into_iter().map(stream).collect()).map_err(place)
    }

    fn named(
        &mut self,
        arrays: CellArrays<'_>,
        name: &str,
        count: Option<usize>,
    ) -> Result<Vec<f64>, Error> {
        let reason = || format!("the `{}` of this piece have no array `{name}`", arrays.list);
        let missing = || self.text.error(arrays.piece.element.onward, reason());
        let array = arrays.find(name).ok_or_else(missing)?;
        self.numbers(array, count)
    }

    /// Our own files name each group by an array that holds its number.
    fn field(&mut self, array: &XmlElement<'_>) -> Result<(), Error> {
        let is_integer = array.attribute("type").is_some_and(|name| name.contains("Int"));
        if is_integer && self.count(array, "NumberOfTuples")? == Some(1) && self.width(array)? == 1
        {
            let values = self.numbers(array, Some(1))?;
            if let Some(name) = array.attribute(REGION_ATTRIBUTE) {
                self.dataset.region_names.insert(values[0] as u32, name.into());
            } else {
                self.dataset
                    .add_field(array.attribute(GROUP_ATTRIBUTE).unwrap_or(array.name()), &values);
            }
        }
        Ok(())
    }

    /// An array of the point data or the cell data.
    fn attribute(&mut self, array: &XmlElement<'_>, rows: usize) -> Result<Array, Error> {
        if array.attribute("type") != Some("String") {
            let width = self.width(array)?;
            let values = self.numbers(array, Some(rows.saturating_mul(width)))?;
            return Ok(Array::Numbers { width, values });
        }
        self.allowance.spend(rows.saturating_mul(STRING_SIZE)).map_err(self.at(array))?;
        let bytes: Vec<u8> =
            self.values(array, Scalar::BYTE, None)?.iter().map(|&b| b as i32 as u8).collect();
        Ok(Array::Strings(
            bytes.split(|&byte| byte == 0).take(rows).map(with_bytes_escaped).collect(),
        ))
    }

    fn numbers(&mut self, array: &XmlElement<'_>, count: Option<usize>) -> Result<Vec<f64>, Error> {
        let is_text = array.attribute("format").is_none_or(|format| format == "ascii");
        match (array.attribute("type"), count) {
            (Some("Bit"), _) if is_text => self.values(array, Scalar::BYTE, count),
            (Some("Bit"), Some(count)) => {
                let bytes = self.values(array, Scalar::BYTE, Some(count.div_ceil(8)))?;
                self.allowance.spend(count).map_err(self.at(array))?;
                Ok(bits(&bytes, count))
            }
            _ => self.values(array, self.scalar(array)?, count),
        }
    }

    /// The values of `array`, which must be as many as `count`, if that is known.
    fn values(
        &mut self,
        array: &XmlElement<'_>,
        scalar: Scalar,
        count: Option<usize>,
    ) -> Result<Vec<f64>, Error> {
        let (text, place) = (self.text, self.at(array));
        let check = |found: usize| match count.filter(|&count| count != found) {
            Some(count) => Err(Error::content(format!(
                "this array has {}, but its piece needs {count}",
                counted(found, "value")
            ))),
            None => Ok(()),
        };
        let data = match (array.attribute("format").unwrap_or("ascii"), self.appended) {
            ("ascii", _) => {
                let mut values = Vec::new();
                for word in array.content.split_ascii_whitespace() {
                    push(
                        &mut values,
                        number(word).ok_or_else(|| text.expected("a number", word))?,
                    )?;
                }
                return check(values.len()).map(|()| values).map_err(place);
            }
            _ if count == Some(0) => return Ok(Vec::new()),
            ("binary", _) => Encoded::base64(array.content.as_bytes()),
            ("appended", Some(Appended { bytes, is_raw })) => {
                let bytes = self.count(array, "offset")?.and_then(|offset| bytes.get(offset..));
                let bytes = bytes.ok_or_else(|| {
                    text.error(array.onward, "this array's offset is not in the file")
                })?;
                if is_raw { Encoded::Raw(bytes) } else { Encoded::base64(bytes) }
            }
            ("appended", None) => {
                return Err(text.error(array.onward, "the file has no `AppendedData`"));
            }
            _ => {
                return Err(
                    text.error(array.onward, "the format must be ascii, binary or appended")
                );
            }
        };
        let mut admit = |length: usize| {
            let found = length / scalar.size;
            check(found).and_then(|()| self.allowance.spend(found))
        };
        Ok(scalar.read_all(&self.packing.unpack(data, &mut admit).map_err(place)?))
    }

    fn scalar(&self, array: &XmlElement<'_>) -> Result<Scalar, Error> {
        let name = array.attribute("type").unwrap_or_default();
        let reason = || format!("expected a type such as Float64, found {}", quoted(name));
        Scalar::named(name, self.big_endian).ok_or_else(|| self.text.error(array.onward, reason()))
    }

    fn width(&self, array: &XmlElement<'_>) -> Result<usize, Error> {
        Ok(self.count(array, "NumberOfComponents")?.unwrap_or(1).max(1))
    }

    fn count(&self, element: &XmlElement<'_>, name: &str) -> Result<Option<usize>, Error> {
        let parse = |value: &str| {
            let reason = || format!("`{name}` must be a whole number, but is {}", quoted(value));
            value.trim().parse().map_err(|_| self.text.error(element.onward, reason()))
        };
        element.attribute(name).map(parse).transpose()
    }
}

impl<'a> XmlReader<'a> {
    /// Places an error at the start of `element`.
    fn at(&self, element: &XmlElement<'_>) -> impl Fn(Error) -> Error + use<'a> {
        let (text, offset) = (self.text, self.text.offset(element.onward));
        move |error| error.at(text.place(offset))
    }
}

/// The arrays of one list of cells.
#[derive(Clone, Copy)]
struct CellArrays<'a> {
    piece: &'a XmlPiece<'a>,
    list: &'a str,
}

impl<'a> CellArrays<'a> {
    fn find(self, name: &str) -> Option<&'a XmlElement<'a>> {
        self.piece.arrays.iter().find(|array| array.parent == self.list && array.name() == name)
    }
}

//! Parses the XML of a VTK file with `quick-xml`, and keeps the elements that describe its pieces
//! and arrays. The arrays themselves are decoded later.

use quick_xml::events::{BytesStart, Event};
use quick_xml::{Reader, XmlVersion};

use crate::files::Error;
use crate::files::read::limits::{afford, push};
use crate::files::read::text::{Text, quoted};

/// The memory that an attribute takes, for each byte of the shortest.
const ATTRIBUTE_GROWTH: usize = 48;

pub(super) struct XmlElement<'a> {
    /// The text from its `<` on.
    pub(super) onward: &'a str,
    attributes: Vec<(String, String)>,
    /// The name of the element that holds it.
    pub(super) parent: &'a str,
    /// The first text directly within it that is not blank.
    pub(super) content: &'a str,
}

impl XmlElement<'_> {
    pub(super) fn attribute(&self, name: &str) -> Option<&str> {
        self.attributes.iter().find(|(key, _)| key == name).map(|(_, value)| value.as_str())
    }

    pub(super) fn name(&self) -> &str {
        self.attribute("Name").unwrap_or_default()
    }
}

pub(super) struct XmlPiece<'a> {
    pub(super) element: XmlElement<'a>,
    pub(super) arrays: Vec<XmlElement<'a>>,
}

pub(super) struct Document<'a> {
    pub(super) root: XmlElement<'a>,
    pub(super) fields: Vec<XmlElement<'a>>,
    pub(super) pieces: Vec<XmlPiece<'a>>,
    /// `AppendedData`, where reading stops, since what follows need not be XML. That is its content.
    pub(super) appended: Option<XmlElement<'a>>,
}

impl<'a> Document<'a> {
    pub(super) fn parse(text: &'a Text<'a>) -> Result<Self, Error> {
        let whole = text.as_str();
        let mut reader = Reader::from_str(whole);
        reader.config_mut().expand_empty_elements = true;
        let from = |offset: u64| &whole[whole.floor_char_boundary(offset as usize)..];
        let (mut open, mut document) = (Vec::<&str>::new(), None::<Self>);
        let mut array = None::<XmlElement<'a>>;
        let mut tag_bytes = 0_usize;
        loop {
            let onward = from(reader.buffer_position());
            let event = reader.read_event().map_err(|error| {
                let reason = error.to_string().replace(char::is_control, " ");
                let reason: String = reason.chars().take(200).collect();
                text.error(from(reader.error_position()), format!("invalid XML: {reason}"))
            })?;
            let after = from(reader.buffer_position());
            match event {
                Event::Start(tag) => {
                    let (before, parent) = (tag_bytes, open.last().copied().unwrap_or_default());
                    tag_bytes += tag.len() + 1;
                    if tag_bytes.leading_zeros() < before.leading_zeros() {
                        afford(tag_bytes, ATTRIBUTE_GROWTH)?;
                    }
                    let name = onward.get(1..=tag.name().as_ref().len()).unwrap_or_default();
                    let element = || element(text, &tag, onward, parent);
                    push(&mut open, name)?;
                    match (name, &mut document) {
                        ("VTKFile", None) => document = Some(Self::new(element()?)),
                        (_, None) => return Err(text.expected("the element `VTKFile`", name)),
                        ("Piece", Some(document)) => {
                            document.pieces.push(XmlPiece { element: element()?, arrays: vec![] });
                        }
                        ("DataArray" | "Array", _) => array = Some(element()?),
                        ("AppendedData", Some(document)) => {
                            document.appended = Some(XmlElement { content: after, ..element()? });
                            break;
                        }
                        _ => {}
                    }
                }
                Event::Text(content) if open.last().is_some_and(|name| name.ends_with("Array")) => {
                    if let Some(array) = array.as_mut().filter(|array| array.content.is_empty()) {
                        array.content = onward[..content.len()].trim();
                    }
                }
                Event::End(_) => match (open.pop(), &mut document) {
                    (Some("DataArray" | "Array"), Some(document)) => document.add(array.take()),
                    _ if open.is_empty() => break,
                    _ => {}
                },
                Event::Eof => {
                    let what = open.last().map_or("<VTKFile>".into(), |name| format!("</{name}>"));
                    return Err(text.expected(&quoted(&what), &whole[whole.len()..]));
                }
                _ => {}
            }
        }
        document.ok_or_else(|| text.error(whole, "the file has no element `VTKFile`"))
    }

    fn new(root: XmlElement<'a>) -> Self {
        Self { root, fields: Vec::new(), pieces: Vec::new(), appended: None }
    }

    fn add(&mut self, array: Option<XmlElement<'a>>) {
        match (array, self.pieces.last_mut()) {
            (Some(array), _) if array.parent == "FieldData" => self.fields.push(array),
            (Some(array), Some(piece)) => piece.arrays.push(array),
            _ => {}
        }
    }
}

fn element<'a>(
    text: &Text<'_>,
    tag: &BytesStart<'_>,
    onward: &'a str,
    parent: &'a str,
) -> Result<XmlElement<'a>, Error> {
    let mut list = tag.attributes();
    let attributes = list.with_checks(false).map(|attribute| {
        let attribute = attribute.ok()?;
        let value = attribute.normalized_value(XmlVersion::Implicit1_0).ok()?;
        Some((attribute.key.as_ref().to_owned(), value.into_owned()))
    });
    let attributes = attributes.collect::<Option<_>>();
    let attributes =
        attributes.ok_or_else(|| text.error(onward, "invalid XML: an attribute is malformed"))?;
    Ok(XmlElement { onward, attributes, parent, content: &onward[..0] })
}

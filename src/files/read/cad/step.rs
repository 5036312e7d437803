//! Finds the names of the faces and the solids of a STEP file, which Gmsh does not pass on.
//!
//! It lists the faces in the order in which OpenCASCADE meets them: a product's components, and then
//! its own shapes. It reads only which entity refers to which, and no geometry.

use std::collections::{HashMap, HashSet};

use crate::files::read::text::with_bytes_escaped;

/// No sound file nests its entities deeper.
const DEEPEST: usize = 200;

/// The walk gives up after this many entities, as in a file whose references run in a circle.
const MOST_STEPS: usize = 20_000_000;

/// A face, once for each place at which its part is used.
pub(super) struct Face {
    pub(super) name: String,
    /// The name of its solid, if it has a solid.
    pub(super) solid: Option<String>,
    /// For each edge, the use of the body that it is in, and its number in the file.
    pub(super) edges: Vec<(usize, u64)>,
}

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Product,
    /// From a product to a component.
    Usage,
    /// From a product's shape to the product, and from that shape to a representation.
    ProductShape,
    Definition,
    /// Between two representations of one shape.
    Relation,
    Representation,
    Solid,
    Sheet,
    Face,
    Edge,
    /// A shell, a loop or the like, which only leads to others.
    Link,
}

impl Kind {
    fn of(keyword: &str) -> Option<Self> {
        Some(match keyword {
            "PRODUCT_DEFINITION" | "PRODUCT_DEFINITION_WITH_ASSOCIATED_DOCUMENTS" => Self::Product,
            "NEXT_ASSEMBLY_USAGE_OCCURRENCE" => Self::Usage,
            "PRODUCT_DEFINITION_SHAPE" => Self::ProductShape,
            "SHAPE_DEFINITION_REPRESENTATION" => Self::Definition,
            "SHAPE_REPRESENTATION_RELATIONSHIP" => Self::Relation,
            "MANIFOLD_SOLID_BREP" | "BREP_WITH_VOIDS" | "FACETED_BREP" => Self::Solid,
            "SHELL_BASED_SURFACE_MODEL" => Self::Sheet,
            "ADVANCED_FACE" | "FACE_SURFACE" => Self::Face,
            "EDGE_CURVE" => Self::Edge,
            "CLOSED_SHELL"
            | "OPEN_SHELL"
            | "ORIENTED_CLOSED_SHELL"
            | "ORIENTED_FACE"
            | "FACE_BOUND"
            | "FACE_OUTER_BOUND"
            | "EDGE_LOOP"
            | "ORIENTED_EDGE"
            | "MAPPED_ITEM"
            | "REPRESENTATION_MAP" => Self::Link,
            _ if keyword.ends_with("SHAPE_REPRESENTATION") => Self::Representation,
            _ => return None,
        })
    }
}

struct Entity {
    kind: Kind,
    /// Its first string.
    name: String,
    references: Vec<u64>,
}

/// Whether the file names another STEP file as a document.
pub(super) fn has_external_parts(bytes: &[u8]) -> bool {
    let is_step = |name: String| [".stp", ".step"].iter().any(|end| name.ends_with(end));
    statements(bytes)
        .filter_map(|statement| instance(statement).filter(|found| found.1 == "DOCUMENT_FILE"))
        .any(|(_, _, arguments)| is_step(name_and_references(arguments).0.to_lowercase()))
}

/// The faces of all solids, and then the others.
pub(super) fn faces(bytes: &[u8]) -> Vec<Face> {
    let (mut walk, mut products, mut components) = (Walk::default(), Vec::new(), HashSet::new());
    let (mut entities, mut order) = (HashMap::new(), Vec::new());
    for (number, keyword, arguments) in statements(bytes).filter_map(instance) {
        if let Some(kind) = Kind::of(keyword) {
            let (name, references) = name_and_references(arguments);
            entities.insert(number, Entity { kind, name, references });
            order.push(number);
        }
    }
    // Some references lead up the tree. These are the same links, downwards.
    let mut below = HashMap::<u64, Vec<u64>>::new();
    let mut link = |from, to| below.entry(from).or_default().push(to);
    for kind in [Kind::Product, Kind::Usage, Kind::ProductShape, Kind::Definition] {
        for &number in order.iter().filter(|number| entities[number].kind == kind) {
            match (kind, &entities[&number].references[..]) {
                (Kind::Product, _) => products.push(number),
                (Kind::Usage, &[whole, part, ..]) => {
                    link(whole, part);
                    components.insert(part);
                }
                (Kind::ProductShape, &[product, ..]) => link(product, number),
                (Kind::Definition, &[shape, representation, ..]) => link(shape, representation),
                _ => {}
            }
        }
    }
    let defined: HashSet<u64> = below.values().flatten().copied().collect();
    for entity in order.iter().map(|number| &entities[number]) {
        if let (Kind::Relation, &[a, b]) = (entity.kind, &entity.references[..]) {
            let (from, to) = if defined.contains(&a) { (a, b) } else { (b, a) };
            below.entry(from).or_default().push(to);
        }
    }
    let file = Entities { entities, below };
    for product in products.into_iter().filter(|product| !components.contains(product)) {
        walk.visit(&file, product, 0);
    }
    let (mut of_solids, others): (Vec<_>, _) =
        walk.faces.into_iter().partition(|face| face.solid.is_some());
    of_solids.extend(others);
    of_solids
}

struct Entities {
    entities: HashMap<u64, Entity>,
    below: HashMap<u64, Vec<u64>>,
}

#[derive(Default)]
struct Walk {
    faces: Vec<Face>,
    /// How many solids and sheets it has entered, and the name of the last if that is a solid.
    bodies: usize,
    solid: Option<String>,
    steps: usize,
}

impl Walk {
    fn visit(&mut self, file: &Entities, number: u64, depth: usize) {
        self.steps += 1;
        let Some(Entity { kind, name, references }) = file.entities.get(&number) else { return };
        if depth > DEEPEST || self.steps > MOST_STEPS {
            return;
        }
        match kind {
            Kind::Solid | Kind::Sheet => {
                self.bodies += 1;
                self.solid = (*kind == Kind::Solid).then(|| name.clone());
            }
            Kind::Face => {
                let (name, solid) = (name.clone(), self.solid.clone());
                self.faces.push(Face { name, solid, edges: Vec::new() });
            }
            Kind::Edge => {
                self.faces
                    .last_mut()
                    .into_iter()
                    .for_each(|face| face.edges.push((self.bodies, number)));
            }
            _ => {}
        }
        let own =
            if matches!(kind, Kind::Product | Kind::ProductShape) { &[][..] } else { references };
        for &next in own.iter().chain(file.below.get(&number).into_iter().flatten()) {
            self.visit(file, next, depth + 1);
        }
    }
}

/// The statements of the file, without their semicolons and the comments before them.
fn statements(mut rest: &[u8]) -> impl Iterator<Item = &[u8]> {
    let past_comment = |text: &[u8]| text.windows(2).position(|two| two == b"*/").map(|at| at + 2);
    std::iter::from_fn(move || {
        rest = rest.trim_ascii_start();
        while rest.starts_with(b"/*") {
            rest = rest[past_comment(rest)?..].trim_ascii_start();
        }
        let (mut at, mut is_quoted) = (0, false);
        loop {
            match (*rest.get(at)?, is_quoted) {
                (b'\'', _) => is_quoted = !is_quoted,
                (b'/', false) if rest[at..].starts_with(b"/*") => {
                    at += past_comment(&rest[at..])? - 1
                }
                (b';', false) => break,
                _ => {}
            }
            at += 1;
        }
        let statement = &rest[..at];
        rest = &rest[at + 1..];
        Some(statement)
    })
}

/// The number, the keyword and the arguments of a statement such as `#7 = FACE_BOUND('',#8,.T.)`.
fn instance(statement: &[u8]) -> Option<(u64, &str, &[u8])> {
    let open = statement.iter().position(|&byte| byte == b'(')?;
    let (number, keyword) = str::from_utf8(&statement[..open]).ok()?.split_once('=')?;
    Some((number.strip_prefix('#')?.trim().parse().ok()?, keyword.trim(), &statement[open..]))
}

fn name_and_references(arguments: &[u8]) -> (String, Vec<u64>) {
    // Every other piece is quoted. A quote within a string is doubled, which leaves an empty piece.
    let pieces: Vec<_> = arguments.split(|&byte| byte == b'\'').collect();
    let mut name = pieces.get(1).map_or(Vec::new(), |piece| piece.to_vec());
    for more in pieces.get(2..).unwrap_or(&[]).chunks_exact(2).take_while(|two| two[0].is_empty()) {
        name.extend([b"'", more[1]].concat());
    }
    name.retain(|byte| !b"\r\n".contains(byte));
    let number = |text: &[u8]| {
        let digits = text.iter().take_while(|byte| byte.is_ascii_digit()).count();
        str::from_utf8(&text[..digits]).ok()?.parse::<u64>().ok()
    };
    let unquoted = pieces.iter().step_by(2);
    let references = unquoted.flat_map(|piece| piece.split(|&byte| byte == b'#').skip(1));
    (unescaped(&with_bytes_escaped(&name)), references.filter_map(number).collect())
}

/// `text` with the characters that `\X\DF` and `\X2\00DF\X0\` stand for.
fn unescaped(mut text: &str) -> String {
    let unit = |digits: &[u8]| u16::from_str_radix(str::from_utf8(digits).ok()?, 16).ok();
    let decode = |digits: &str, width| {
        let units: Option<Vec<u16>> = digits.as_bytes().chunks(width).map(unit).collect();
        String::from_utf16(&units?).ok()
    };
    let mut plain = String::new();
    while let Some((before, after)) = text.split_once('\\') {
        let wide = after.strip_prefix("X2\\").and_then(|rest| rest.split_once("\\X0\\"));
        let narrow = after.strip_prefix("X\\").and_then(|rest| rest.split_at_checked(2));
        let (found, rest) = (wide.and_then(|(digits, rest)| Some((decode(digits, 4)?, rest))))
            .or_else(|| narrow.and_then(|(digits, rest)| Some((decode(digits, 2)?, rest))))
            .unwrap_or(("\\".into(), after.strip_prefix('\\').unwrap_or(after)));
        plain.extend([before, &found]);
        text = rest;
    }
    plain + text
}

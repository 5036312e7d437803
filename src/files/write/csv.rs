//! Writes a node set as CSV: a header, then a row for each node. Floats get the fewest digits that
//! read back exactly.

use std::io::{self, Write};

use super::columns::{KIND_NAMES, NodeColumns};
use super::escape;
use crate::util::wording::axis_name;

pub(super) fn write(columns: &NodeColumns, out: &mut impl Write) -> io::Result<()> {
    let sizes = columns.sizes();
    writeln!(out, "{}", header(columns, &sizes).join(","))?;
    let groups: Vec<_> = columns.group_names.iter().map(|name| escape::csv(name)).collect();
    let regions: Vec<_> = columns.region_names.iter().map(|name| escape::csv(name)).collect();
    let mut row = Row::default();
    for node in 0..columns.len() {
        let axes = node * columns.dimension..(node + 1) * columns.dimension;
        row.floats(&columns.positions[axes.clone()]);
        row.floats(&[columns.spacings[node]]);
        row.text(KIND_NAMES[columns.nodes.kind(node)]);
        if let Some(links) = columns.links {
            row.text(&links.id(node).to_string());
            row.text(&links.rank.to_string());
        }
        if let Some(normals) = columns.normals {
            row.floats(&normals[axes]);
            row.text(columns.nodes.group(node).map_or("", |group| &groups[group]));
        }
        if columns.has_regions() {
            for region in [columns.nodes.region(node), columns.nodes.other_region(node)] {
                row.text(region.map_or("", |region| &regions[region]));
            }
        }
        if let Some(parts) = columns.parts {
            row.text(&parts.of(node).to_string());
        }
        sizes.iter().for_each(|(_, values)| row.floats(&[values[node]]));
        for field in columns.fields {
            row.floats(&[field.values[node]]);
        }
        if columns.has_ghosts {
            row.text(&columns.reference()(columns.nodes.boundary_of(node)).to_string());
        }
        row.end(out)?;
    }
    Ok(())
}

fn header(columns: &NodeColumns, sizes: &[(&str, Vec<f64>)]) -> Vec<String> {
    let axes = (0..columns.dimension).map(axis_name);
    let mut names: Vec<_> = axes.clone().chain(["h".into(), "kind".into()]).collect();
    if columns.links.is_some() {
        names.extend(["id".into(), "rank".into()]);
    }
    if columns.normals.is_some() {
        names.extend(axes.map(|axis| format!("n{axis}")).chain(["group".into()]));
    }
    if columns.has_regions() {
        names.extend(["region".into(), "other_region".into()]);
    }
    names.extend(columns.parts.map(|_| "part".into()));
    names.extend(sizes.iter().map(|size| size.0.into()));
    names.extend(columns.fields.iter().map(|field| escape::csv(&field.name)));
    names.extend(columns.has_ghosts.then(|| "boundary_of".into()));
    names
}

/// The fields of one line, each followed by a comma.
#[derive(Default)]
struct Row(Vec<u8>);

impl Row {
    fn text(&mut self, text: &str) {
        self.0.extend_from_slice(text.as_bytes());
        self.0.push(b',');
    }

    fn floats(&mut self, values: &[f64]) {
        let mut digits = zmij::Buffer::new();
        values.iter().for_each(|&value| self.text(digits.format(value)));
    }

    fn end(&mut self, out: &mut impl Write) -> io::Result<()> {
        self.0.pop();
        self.0.push(b'\n');
        out.write_all(&self.0)?;
        self.0.clear();
        Ok(())
    }
}

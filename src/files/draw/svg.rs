//! Writing a drawing as SVG.

use std::io::{self, Write};

use super::drawing::{
    BALL_LIGHT, CHARACTER, DASH, Dot, Drawing, HIGHLIGHT, Mark, PAGE_WIDTH, Point, Stroke, Text,
};
use super::rgb::Rgb;
use crate::files::write::escape;

const FONTS: &str = "'Noto Sans Mono','DejaVu Sans Mono',Menlo,Consolas,monospace";

/// The size at which a character of those fonts is [`CHARACTER`] wide.
const FONT_SIZE: f32 = CHARACTER / 0.6;

pub(super) fn write(drawing: &Drawing, out: &mut dyn Write) -> io::Result<()> {
    let (width, height) = (PAGE_WIDTH, drawing.height);
    write!(out, r#"<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" "#)?;
    writeln!(out, r#"viewBox="0 0 {width} {height}" font-family="{FONTS}">"#)?;
    writeln!(out, r#"<rect width="{width}" height="{height}" fill="{}"/>"#, Rgb::PAPER)?;
    for mark in &drawing.marks {
        match mark {
            Mark::Dots(dots) => dots.iter().try_for_each(|dot| circle(dot, &dot.colour, out))?,
            Mark::Balls(dots) => balls(dots, out)?,
            Mark::Line { points, stroke } => line(points, stroke, out)?,
            Mark::Rectangle { area, colour } => {
                let (x, y, width, height) = (area.left, area.top, area.width(), area.height());
                write!(out, r#"<rect x="{x:.2}" y="{y:.2}" width="{width:.2}" "#)?;
                writeln!(out, r#"height="{height:.2}" fill="{colour}"/>"#)?;
            }
            Mark::Text(content) => text(content, out)?,
        }
    }
    writeln!(out, "</svg>")
}

fn circle(dot: &Dot, fill: &dyn std::fmt::Display, out: &mut dyn Write) -> io::Result<()> {
    let Dot { centre: [x, y], radius, .. } = dot;
    writeln!(out, r#"<circle cx="{x:.2}" cy="{y:.2}" r="{radius:.2}" fill="{fill}"/>"#)
}

/// Each ball is a flat circle under one shared, partly transparent gradient.
fn balls(dots: &[Dot], out: &mut dyn Write) -> io::Result<()> {
    let ([x, y], (reach, _)) = (HIGHLIGHT.map(|offset| 0.5 + offset / 2.0), BALL_LIGHT[2]);
    write!(out, r#"<radialGradient id="b" cx="{x}" cy="{y}" r="{}">"#, reach / 2.0)?;
    for (stops, colour) in [(&BALL_LIGHT[..2], "#fff"), (&BALL_LIGHT[1..], "#000")] {
        for (distance, light) in stops {
            let (offset, opacity) = (distance / reach, (light - 1.0).abs());
            write!(out, r#"<stop offset="{offset:.2}" stop-color="{colour}" "#)?;
            write!(out, r#"stop-opacity="{opacity:.2}"/>"#)?;
        }
    }
    writeln!(out, "</radialGradient>")?;
    for dot in dots {
        circle(dot, &dot.colour, out)?;
        circle(dot, &"url(#b)", out)?;
    }
    Ok(())
}

fn line(points: &[Point], stroke: &Stroke, out: &mut dyn Write) -> io::Result<()> {
    let Stroke { colour, width, dashed } = stroke;
    write!(out, r#"<polyline fill="none" stroke="{colour}" stroke-width="{width}" "#)?;
    if *dashed {
        write!(out, r#"stroke-dasharray="{DASH}" "#)?;
    }
    write!(out, r#"stroke-linecap="round" stroke-linejoin="round" points=""#)?;
    points.iter().try_for_each(|[x, y]| write!(out, "{x:.2},{y:.2} "))?;
    writeln!(out, r#""/>"#)
}

fn text(text: &Text, out: &mut dyn Write) -> io::Result<()> {
    let ([x, y], size) = (text.at, FONT_SIZE * text.size);
    let anchor = ["start", "middle", "end"][(2.0 * text.anchor) as usize];
    write!(out, r#"<text x="{x:.1}" y="{:.1}" font-size="{size:.1}" "#, y + 0.35 * size)?;
    if text.upright {
        write!(out, r#"transform="rotate(-90 {x:.1} {y:.1})" "#)?;
    }
    let (colour, content) = (text.colour, escape::xml(&text.content));
    writeln!(out, r#"text-anchor="{anchor}" fill="{colour}">{content}</text>"#)
}

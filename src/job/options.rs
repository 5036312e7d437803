//! Every option of a job, each declared once.
//!
//! In an entry such as `repeats: usize = 5, COUNT "N";` come the name, the type, the default, the
//! [`Reader`](super::readers::Reader) that parses one value, and the help's placeholder for that value. The comment above
//! it is the help. A default that is empty, zero or false is left out. A `Vec` is an option that may be given several times.
//! The name is a keyword in Python, and with hyphens a flag of the command.
//! Methods of [`Declaration`] at the end of an entry adjust it.

use std::path::PathBuf;
use std::time::Duration;

use super::Task::{self, Check, Compare, Fill};
use super::declaration::{Declaration, Field, declare_options};
use super::domain::{DomainSpec, Operation};
use super::edit::Edit;
use super::function::Condition;
use super::readers::*;
use super::sheet::SheetSpec;
use super::source::TableSource;
use super::spacing::{Grade, SpacingSpec};
use crate::files::Colour;
use crate::{Buckets, DEFAULT_MAX_NODES, Preset, Strategy};

declare_options! {
    [Fill] "" {
        /// A file to write: .csv .npy .npz .vtu .h5 .png .svg, or distributed .pvtu (repeatable)
        out: Vec<PathBuf>, PATH "FILE", required();
    }
    [Check] "" {
        /// The nodes, from this tool or another: a text table, .npy, .npz, .h5 or VTK.
        /// The pieces of a distributed fill count as one set; name them all, or as in its --out
        nodes: Vec<TableSource>, TABLE "FILE", required().positional();
    }
    [Check, Compare] "" {
        /// Plot the result: .svg or .png (repeatable)
        plots: Vec<PathBuf>, PATH "FILE", named("out").alias("plot");
    }
    [Fill, Check, Compare] "" {
        /// Write the job's figures to this file, as JSON
        report: Option<PathBuf>, PATH "FILE";
    }
    [Compare] "" {
        /// The strategies to time [default: sequential,locked-per-candidate,locked,lock-free]
        compared_strategies: Vec<Strategy>, STRATEGY "LIST", named("strategy").comma_separated();
        /// The bucket kinds to time [default: grid,rtree]
        compared_buckets: Vec<Buckets>, BUCKETS "LIST", named("buckets").comma_separated();
        /// The thread counts to time [default: 1, 2, 4 and so on, up to one for each core]
        compared_threads: Vec<usize>, COUNT "LIST", named("threads").comma_separated();
        /// The least numbers of cells to time [default: chosen for the job]
        compared_cells: Vec<usize>, COUNT "LIST", named("cells").comma_separated();
        /// Suspend one worker for MS milliseconds at random moments, half of the time in all (Linux only)
        suspend: Option<Duration>, PAUSE "MS";
        /// How often to time each
        repeats: usize = 5, COUNT "N";
    }

    [Fill, Check, Compare] "Domain and spacing" {
        /// box:0,0:1,1 | ball:0,0,0:1 | cylinder:0,0,0:0,2,0:0.5 | a CAD, mesh or polygon file
        /// | clover2d clover3d maze2d maze3d heatsink2d heatsink3d bunny2d
        domain: Option<DomainSpec>, DOMAIN "DOMAIN", required();
        /// Add a domain; NAME= makes its boundary one group (repeatable, in order)
        combinations: Vec<(Operation, DomainSpec)>, ADD "[NAME=]DOMAIN", named("add");
        /// Like --add, but take the domain away
        combinations, SUBTRACT "[NAME=]DOMAIN", named("subtract");
        /// Like --add, but keep only what is in that domain too
        combinations, INTERSECT "[NAME=]DOMAIN", named("intersect");
        /// scale:0.001 | move:1,2,3 | rotate:90 | rotate:90:0,0,1, of the DOMAIN before it;
        /// degrees, about the origin or an axis through it (repeatable, in order)
        edits: Vec<Edit>, TRANSFORM "HOW", named("transform");
        /// More faces for the mesh before it, in the group NAME (repeatable)
        edits, PATCH "NAME=FILE", named("patch");
        /// Make the opposite sides of the domain's bounds one place along these axes, as in x,y
        periodic: Vec<usize>, AXIS "AXES", comma_separated();
        /// A curve or sheet inside, with boundary nodes on both lips: a group of the domain's mesh,
        /// or a file of lines or faces; implies --boundary (repeatable)
        sheets: Vec<SheetSpec>, CRACK "GROUP|NAME=FILE", named("crack");
        /// Like --crack, but with one layer of interface nodes, which stencils cross
        sheets, EMBED "GROUP|NAME=FILE", named("embed");
        /// Keep only the part of the domain where this holds, as in 'x^2+y^2 > 0.25'
        inside: Option<Condition>, CONDITION "FORMULA";
        /// Put the boundary nodes where this holds in a group, as in 'inlet=x<0.01';
        /// implies --boundary (repeatable)
        group: Vec<(String, Condition)>, NAMED_CONDITION "NAME=FORMULA";
        /// A material region, with a layer of nodes on its interfaces; the later wins;
        /// implies --boundary (repeatable)
        region: Vec<(String, DomainSpec)>, NAMED_DOMAIN "NAME=DOMAIN";
        /// Take regions from the domain's file: its solids, features or physical groups
        regions: bool, SWITCH "";
        /// Take the vertices of meshes and polygons as samples of a curved shape
        smooth: bool, SWITCH "";
        /// A number, a formula in x, y, z, or a table of points with h
        /// [default: the named domain's own, else 1]
        spacing: Option<SpacingSpec>, SPACING "SPACING";
        /// Lower the spacing until a circle of the boundary's curvature has at least N nodes
        per_circle: Option<f64>, POSITIVE "N";
        /// Lower the spacing until any thin part of the domain has at least N steps across
        across: Option<f64>, POSITIVE "N";
        /// Let the h of a table, --per-circle or --across change by at most G times the distance
        /// [default: 0.2 for those two]
        max_slope: Option<f64>, POSITIVE "G";
        /// Make the spacing NEAR + RATE * d at the distance d from the boundary,
        /// or --spacing where that is given and less
        grade: Option<Grade>, GRADE "NEAR,RATE";
        /// Measure that distance from this boundary group alone (repeatable)
        grade_from: Vec<String>, NAME "GROUP";
        /// Multiply the spacing: h = S * spacing
        scale: Option<f64>, POSITIVE "S";
    }
    [Fill, Compare] "Domain and spacing" {
        /// Find the scale that gives about N nodes
        count: Option<usize>, COUNT "N";
    }

    [Fill, Compare] "Nodes" {
        /// rbf-fd: boundary nodes, ghosts and stencils that solve well; other flags override it
        preset: Option<Preset>, PRESET "NAME";
        /// Keep this point as a node, and grow from it; it must be inside (repeatable)
        start: Vec<TableSource>, POINTS "X,Y";
        /// Like --start, for every point in a table (repeatable)
        start_file: Vec<TableSource>, TABLE "FILE";
        /// Keep the nodes in this file, inside the domain or not, and fill around them. Its boundary nodes stay such where they lie on the boundary
        existing: Option<TableSource>, TABLE "FILE";
        /// Also place nodes on the boundary, with normals and groups
        boundary: bool, SWITCH "";
        /// Close holes until no point is farther than h from a node
        maximal: bool, SWITCH "";
    }
    [Fill, Check] "Nodes" {
        /// Only the boundary has nodes; the surface may be open
        surface_only: bool, SWITCH "";
    }
    [Fill] "Nodes" {
        /// Put boundary nodes F times h apart; implies --boundary [default: 1]
        boundary_spacing: Option<f64>, POSITIVE "F";
        /// Add a ghost node outside each boundary node; implies --boundary
        ghosts: Option<bool>, SWITCH "BOOL";
        /// Like --ghosts, but only for this group (repeatable)
        ghosts_for: Vec<String>, NAME "GROUP";
        /// Put ghosts F times h outside; implies --ghosts [default: 1]
        ghost_distance: Option<f64>, POSITIVE "F";
        /// Give each boundary node a row of N ghosts; implies --ghosts [default: 1]
        ghost_layers: Option<usize>, COUNT "N";
        /// Move ghosts nearer where they would crowd, in concave corners and gaps; implies --ghosts
        shorten_ghosts: Option<bool>, SWITCH "BOOL";
        /// Even out the nodes by N steps of relaxation
        relax: Option<usize>, WHOLE "N";
        /// Find the K nearest nodes of every node, itself first; .npz and .h5 hold them
        stencil: Option<usize>, COUNT "K";
        /// Let no stencil reach across a gap or a wall, or into another region
        visible_stencils: Option<bool>, SWITCH "BOOL";
        /// Find each node's share of the volume and of each face, for integrals; implies --boundary
        quadrature: bool, SWITCH "";
        /// Split the nodes into K compact parts of equal size, and number them by part
        parts: Option<usize>, COUNT "K";
    }

    [Fill, Check] "Algorithm" {
        /// The number of threads [default: one for each core; fewer for a small fill]
        threads: Option<usize>, COUNT "N";
    }
    [Fill, Compare] "Algorithm" {
        /// Candidates on a great circle around each node [default: 12]
        candidates: Option<usize>, COUNT "N";
        /// The seed of the random numbers
        seed: u64 = 0, SEED "N";
        /// Give the same bytes for the same seed on any number of threads
        reproducible: bool, SWITCH "";
        /// Use no vector instructions; the nodes are the same
        portable: bool, SWITCH "";
        /// Refuse a job that needs more nodes than this
        max_nodes: usize = DEFAULT_MAX_NODES, COUNT "N";
    }
    [Fill] "Algorithm" {
        /// lock-free, locked, locked-per-candidate or sequential
        strategy: Strategy = Strategy::default(), STRATEGY "STRATEGY";
        /// grid or rtree
        buckets: Buckets = Buckets::default(), BUCKETS "BUCKETS";
        /// The least number of cells [default: chosen for the job]
        cells: Option<usize>, COUNT "N";
        /// Share the fill among the ranks of mpirun; each writes its piece of a .npz, .csv or .pvtu
        distributed: bool, SWITCH "";
    }

    [Fill] "Pictures" {
        /// Colour the nodes by h, cell, thread, kind, group, region or part
        /// [default: h; if that is constant, the group and kind of boundary nodes]
        colour: Option<Colour>, COLOUR "WHAT", alias("color");
        /// Draw a 3-D domain whole, without cutting away its nearest corner
        no_cut_away: bool, SWITCH "";
        /// The width of a PNG, from 300 to 8000 [default: 1800]
        width: Option<usize>, PIXELS "PIXELS";
    }
}

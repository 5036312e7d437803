//! The bytes of the node files.

use nodefill::files::NodeFile;
use nodefill::{Ball, Fill, NodeSet};

use crate::workspace::Workspace;

fn disc() -> NodeSet<2> {
    Fill::new(Ball::new([5e6, -1e-3], 1.0), 0.1).boundary(true).parts(2).run().unwrap()
}

#[test]
fn floats_read_back_exactly() {
    let (here, nodes) = (Workspace::new(), disc());
    let field: Vec<_> = (0..nodes.len()).map(|node| 0.1f64.powi(node as i32)).collect();
    NodeFile::new(&nodes).field("u", &field).save(here.path("a.csv")).unwrap();
    NodeFile::new(&nodes).save(here.path("a.npy")).unwrap();

    assert!(here.text("a.csv").starts_with("x,y,h,kind,nx,ny,group,part,u\n"));
    let points: Vec<_> = here.points("a.csv").into_iter().map(<[f64; 2]>::from).collect();
    assert_eq!((&points[..], here.numbers("a.csv", "u")), (nodes.positions(), field));
    let data = here.bytes("a.npy").split_off(128);
    let values: Vec<_> = data.as_chunks().0.iter().copied().map(f64::from_le_bytes).collect();
    assert_eq!(values, nodes.positions().as_flattened());
}

#[test]
fn a_field_that_does_not_fit_is_refused() {
    let (here, nodes) = (Workspace::new(), disc());
    let values = nodes.spacings();
    let file = || NodeFile::new(&nodes);
    for (file, name, cause) in [
        (file().field("u", &values[1..]), "a.vtu", "values for"),
        (file().field("u", values), "a.npy", "only positions"),
        (file().field("h", values), "a.npz", "uses already"),
        (file().field("ny", values), "a.csv", "uses already"),
        (file().field("u", values).field("u", values), "a.vtu", "uses already"),
        (file().field("", values), "a.vtu", "printable"),
        (file().field("a/b", values), "a.h5", "cannot name a dataset"),
        (file(), "a.txt", "unknown file extension"),
    ] {
        let message = file.save(here.path(name)).unwrap_err().to_string();
        assert!(message.contains(name) && message.contains(cause), "{message}");
    }
    assert!(here.files().is_empty());
}

#[test]
fn a_reproducible_fill_gives_the_same_bytes_on_any_threads() {
    let here = Workspace::new();
    let files = |flags: &str| {
        let names = ["a.csv", "a.npy", "a.npz", "a.vtu", "a.h5", "a.png", "a.svg"];
        let job = "--domain clover2d --count 5000 --reproducible --ghosts --stencil 5 --parts 3";
        here.run(&format!("fill {job} {flags} --out {}", names.join(" --out ")));
        names.map(|name| here.bytes(name))
    };
    let first = files("--seed 7 --threads 1");
    assert!(first == files("--seed 7 --threads 5 --portable"));
    assert!(first[1] != files("--seed 8 --threads 1")[1]);
    let (time, date) = (&first[2][10..12], &first[2][12..14]);
    assert_eq!((time, date), (&[0, 0][..], &[0x21, 0][..]), "the zip's clock stands at 1980-01-01");
}

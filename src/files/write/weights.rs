//! Presents the weights of a quadrature as named arrays, whatever their dimension.

use super::array::{Array, Integer};
use super::columns::NodeColumns;
use crate::Kind;
use crate::nodes::{FaceShare, Quadrature};

/// Those of all arrays and columns below.
pub(super) const NAMES: &str = "volume area volumes surface_nodes surface_groups surface_areas surface_normals surface_regions \
    interface_nodes interface_groups interface_areas interface_face_normals interface_regions split_nodes split_regions split_volumes";

pub(super) trait Weights {
    /// The columns `volume` and `area`, for formats with one value a node. An interface node has the area of its
    /// interfaces, and any other that of its boundary faces.
    fn columns(&self, columns: &NodeColumns) -> [(&'static str, Vec<f64>); 2];

    /// All of them, for NPZ and HDF5.
    fn arrays<'a>(&'a self, columns: &NodeColumns<'a>) -> Vec<Array<'a>>;
}

impl<const D: usize> Weights for Quadrature<D> {
    fn columns(&self, columns: &NodeColumns) -> [(&'static str, Vec<f64>); 2] {
        let mut areas = vec![0.0; columns.len()];
        for (shares, are_interfaces) in [(self.surface(), false), (self.interfaces(), true)] {
            let is_own = |share: &&FaceShare<D>| {
                (columns.nodes.kind(share.node()) == Kind::Interface as usize) == are_interfaces
            };
            shares.iter().filter(is_own).for_each(|share| areas[share.node()] += share.area());
        }
        [("volume", self.volumes().into()), ("area", areas)]
    }

    fn arrays<'a>(&'a self, columns: &NodeColumns<'a>) -> Vec<Array<'a>> {
        let mut arrays =
            vec![Array::computed("volumes", columns.len(), |node| self.volumes()[node])];
        arrays.extend(of_faces(columns, self.surface(), "surface", "surface_normals"));
        if columns.has_interfaces {
            // HDF5 has the normals of the interface nodes under the shorter name.
            arrays.extend(of_faces(
                columns,
                self.interfaces(),
                "interface",
                "interface_face_normals",
            ));
        }
        if columns.has_regions() {
            let (surface, interfaces, splits) = (self.surface(), self.interfaces(), self.splits());
            arrays.extend([
                labels("surface_regions", surface.len(), |row| surface[row].regions[0]),
                labels("interface_regions", 2 * interfaces.len(), |at| {
                    interfaces[at / 2].regions[at % 2]
                })
                .in_rows_of(2),
                columns.references("split_nodes", splits.len(), |row| Some(splits[row].node())),
                labels("split_regions", splits.len(), |row| splits[row].region),
                Array::computed("split_volumes", splits.len(), |row| splits[row].volume()),
            ]);
        }
        arrays
    }
}

fn of_faces<'a, const D: usize>(
    columns: &NodeColumns<'a>,
    shares: &'a [FaceShare<D>],
    prefix: &str,
    normals: &str,
) -> [Array<'a>; 4] {
    [
        columns
            .references(&format!("{prefix}_nodes"), shares.len(), |row| Some(shares[row].node())),
        labels(&format!("{prefix}_groups"), shares.len(), |row| shares[row].group),
        Array::computed(&format!("{prefix}_areas"), shares.len(), |row| shares[row].area()),
        Array::computed(normals, D * shares.len(), |at| shares[at / D].normal()[at % D])
            .in_rows_of(D),
    ]
}

/// The number that stands for none becomes -1.
fn labels<'a>(name: &str, len: usize, label: impl Fn(usize) -> u32 + 'a) -> Array<'a> {
    Array::integers(name, len, Integer::I32, move |at| (label(at) as i32).into())
}

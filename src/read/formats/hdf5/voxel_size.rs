//! The voxel size of a dataset. HDF5 has no field for it, so these are the conventions in use.

use super::values::{attribute_numbers, numbers, stored_type, texts};
use crate::read::header::{Calibration, unit_ratio};
use hdf5_reader::group::Group;
use hdf5_reader::{Attribute, Dataset};

/// How far, in steps, the coordinates along an axis may be from even ones. Those stored in 32 bits
/// are off by far less, and a slice that is missing by far more.
const MAX_UNEVENNESS: f64 = 0.1;

/// `space` has the dataset's axes that are x, y and z.
pub(super) fn calibration(
    dataset: &Dataset,
    group: Option<&Group>,
    space: &[usize],
    notes: &mut Vec<String>,
) -> Calibration {
    let mut attributes = dataset.attributes();
    attributes.extend(group.and_then(|group| group.attributes().ok()).unwrap_or_default());
    let find = |names: &[&str]| {
        attributes
            .iter()
            .find(|attribute| names.iter().any(|name| attribute.name.eq_ignore_ascii_case(name)))
    };
    let values = |names: &[&str]| find(names).and_then(attribute_numbers);
    let text =
        |names: &[&str]| find(names).and_then(|attribute| texts(attribute).into_iter().next());
    let sized = |spacing, unit: Option<&str>| {
        Calibration { spacing, ..Calibration::default() }.with_unit(unit)
    };

    if let Some(calibration) = group
        .zip(find(&["axes"]))
        .and_then(|(group, axes)| by_axes(dataset, group, axes, space, notes))
    {
        return calibration;
    }
    // Fiji's and ilastik's, the slowest axis first.
    if let Some([z, y, x]) = values(&["element_size_um"]).as_deref() {
        return sized([*x, *y, *z], Some("µm"));
    }
    // Sandia's recon3d.
    let each = |name: fn(char) -> String| {
        ['x', 'y', 'z'].map(|axis| values(&[&name(axis)]).map(|found| found[0]))
    };
    if let [Some(x), Some(y), Some(z)] = each(|axis| format!("Resolution, d{axis}")) {
        let unit = text(&["Resolution, units"]);
        let ratio = text(&["Origin, units"])
            .zip(unit.as_ref())
            .and_then(|(own, unit)| unit_ratio(&own, unit));
        let origin = each(|axis| format!("Origin, {axis}0"))
            .map(|at| at.unwrap_or(0.0) * ratio.unwrap_or(1.0));
        return Calibration { origin, ..sized([x, y, z], unit.as_deref()) };
    }
    let names = ["voxel_size", "voxelsize", "pixel_size", "spacing"];
    match find(&names).zip(values(&names)) {
        Some((attribute, sizes)) if sizes.iter().all(|&size| size == sizes[0]) => {
            let own = ["_unit", "_units"].map(|ending| attribute.name.clone() + ending);
            // Plain `units` may be those of the values.
            let shared = || text(&["unit", "units"]).filter(|unit| unit_ratio(unit, "m").is_some());
            return sized([sizes[0]; 3], text(&[&own[0], &own[1]]).or_else(shared).as_deref());
        }
        Some((attribute, sizes)) => notes.push(format!(
            "ignored the attribute {} = {:?}, which does not say the order of its axes; --spacing sets it",
            attribute.name,
            &sizes[..sizes.len().min(5)]
        )),
        None => {}
    }
    Calibration::default()
}

/// NeXus names a dataset of coordinates for each axis: those of the voxels' centres or of their edges.
fn by_axes(
    dataset: &Dataset,
    group: &Group,
    axes: &Attribute,
    space: &[usize],
    notes: &mut Vec<String>,
) -> Option<Calibration> {
    let names = texts(axes).join(":");
    let names = Vec::from_iter(names.split([':', ',']).map(str::trim));
    let mut calibration = Calibration::default();
    for (axis, &index) in space.iter().enumerate().filter(|_| names.len() == dataset.ndim()) {
        let (name, side) = (names[index], dataset.shape()[index]);
        let Some(own) = group.dataset(name).ok().filter(|own| {
            side > 1 && [[side], [side + 1]].iter().any(|shape| own.shape() == shape)
        }) else {
            continue;
        };
        let Some(places) = stored_type(own.dtype())
            .and_then(|_| numbers(&own.read_raw_bytes().ok()?, own.dtype()))
            .filter(|places| places.len() > 1)
        else {
            continue;
        };
        let unit = own.attribute("units").ok().and_then(|units| texts(&units).into_iter().next());
        let step = (places[places.len() - 1] - places[0]) / (places.len() - 1) as f64;
        let is_even = places.iter().zip(0..).all(|(at, count)| {
            (at - places[0] - step * f64::from(count)).abs() < MAX_UNEVENNESS * step.abs()
        });
        if unit.as_ref().is_some_and(|unit| unit.starts_with("deg") || unit.starts_with("rad")) {
            notes.push(format!(
                "the axis {name:.40?} is an angle, so these may be projections and not a volume"
            ));
        } else if !is_even {
            notes.push(format!("ignored the coordinates {name:.40?}, whose steps are not even"));
        } else {
            calibration.origin[axis] =
                places[0] + if places.len() as u64 > side { step / 2.0 } else { 0.0 };
            (calibration.spacing[axis], calibration.units[axis]) = (step, unit);
        }
    }
    calibration.spacing.iter().any(|step| !step.is_nan()).then_some(calibration)
}

//! OME's description of an image at several resolutions.

use crate::read::header::{Calibration, IDENTITY, Role};
use serde_json::{Value, json};

/// One resolution.
pub(super) struct Resolution {
    /// Of its array, from the image's folder.
    pub path: String,
    /// The slowest first.
    pub axes: Vec<Axis>,
    /// Whether the group describes further images.
    pub has_siblings: bool,
}

pub(super) struct Axis {
    pub role: Role,
    name: String,
    unit: Option<String>,
    scale: f64,
    shift: f64,
}

impl Axis {
    /// From its description, which before version 0.4 is only a name.
    fn new(description: &Value) -> Self {
        let name = description["name"]
            .as_str()
            .or(description.as_str())
            .unwrap_or_default()
            .to_lowercase();
        let role = match description["type"].as_str().unwrap_or(&name) {
            "space" | "x" | "y" | "z" => Role::Space,
            "time" | "t" => Role::Time,
            "channel" | "c" => Role::Channel,
            _ => Role::Other,
        };
        Self {
            role,
            name,
            unit: description["unit"].as_str().map(str::to_owned),
            scale: 1.0,
            shift: 0.0,
        }
    }
}

impl Resolution {
    /// Resolution `number` of the first image in a group's `attributes`, or what is wrong with them.
    pub(super) fn new(attributes: &Value, number: usize) -> Result<Self, String> {
        let image = &attributes["multiscales"][0];
        let Some(levels) = image["datasets"].as_array() else {
            return Err(
                "is a Zarr group with no image: give the folder of an image or array within it"
                    .into(),
            );
        };
        if image.get("coordinateSystems").is_some() {
            return Err("is OME-Zarr of a version after 0.5, which is not supported".into());
        }
        let count = levels.len();
        let level = levels
            .get(number)
            .ok_or(format!("has no level {number}: --level must be below {count}"))?;
        let path = level["path"].as_str().ok_or("is corrupt: a level has no path")?.to_owned();
        let first_versions = json!(["t", "c", "z", "y", "x"]);
        let described = image.get("axes").unwrap_or(&first_versions).as_array();
        let mut axes: Vec<Axis> = described.into_iter().flatten().map(Axis::new).collect();

        // The image's transformations follow the level's own.
        let steps = [level, image].map(|owner| owner["coordinateTransformations"].as_array());
        for step in steps.into_iter().flatten().flatten() {
            let kind = step["type"].as_str().unwrap_or_default();
            let numbers = serde_json::from_value::<Vec<f64>>(step[kind].clone()).ok();
            match (kind, numbers.filter(|numbers| numbers.len() == axes.len())) {
                ("identity", _) => {}
                ("scale", Some(factors)) => {
                    axes.iter_mut().zip(factors).for_each(|(axis, factor)| {
                        (axis.scale, axis.shift) = (axis.scale * factor, axis.shift * factor);
                    })
                }
                ("translation", Some(shifts)) => {
                    axes.iter_mut().zip(shifts).for_each(|(axis, shift)| axis.shift += shift);
                }
                _ => {
                    return Err(format!(
                        "has a {kind:.20?} transformation that is corrupt or not supported"
                    ));
                }
            }
        }
        Ok(Self { path, axes, has_siblings: !attributes["multiscales"][1].is_null() })
    }

    /// For a volume whose x, y and z are the array's axes at `space`.
    pub(super) fn calibration(&self, space: &[usize]) -> Calibration {
        let mut calibration = Calibration::default();
        let axes: Vec<&Axis> = space.iter().map(|&index| &self.axes[index]).collect();
        // An array that is not stored z, y, x is turned so that its names hold in space.
        let named = ["x", "y", "z"].map(|name| axes.iter().position(|axis| axis.name == name));
        let order = if named.contains(&None) { [0, 1, 2].map(Some) } else { named };
        for (direction, index) in order.into_iter().flatten().enumerate() {
            let Some(axis) = axes.get(index) else { continue };
            calibration.spacing[index] = axis.scale;
            calibration.axes[index] = IDENTITY[direction];
            calibration.origin[direction] = axis.shift;
            calibration.units[index] = axis.unit.clone();
        }
        calibration
    }
}

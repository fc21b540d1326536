//! The best estimate of the true surface at each surfel.

mod diffusion;
mod normals;
mod scene;
#[cfg(test)]
mod tests;

pub(crate) use normals::NormalField;
pub(crate) use scene::Scene;

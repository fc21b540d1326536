//! One volume out of an array that may also have channels and time points.

use crate::error::{Error, Result};
use crate::read::bytes::checked_shape;
use crate::scan::ReadOptions;
use std::path::Path;

/// What an axis of an array stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::read) enum Role {
    Space,
    Channel,
    Time,
    /// Channels or time points: the file does not say which.
    Other,
}

/// Where the wanted voxels are among the values of an array.
#[derive(Clone, Debug)]
pub(in crate::read) struct Layout {
    pub shape: [usize; 3],
    /// How many values apart neighbours are along x, y and z.
    pub strides: [u64; 3],
    pub first: u64,
    /// How many values the array has, with all its channels and time points.
    pub total: u64,
}

impl Layout {
    /// For an array of one volume, x fastest.
    pub fn plain(path: &Path, shape: [u64; 3], options: &ReadOptions) -> Result<Self> {
        Self::select(path, &shape.map(|side| (Role::Space, side)), options)
    }

    /// For an array with these axes and lengths, the fastest first.
    pub fn select(path: &Path, axes: &[(Role, u64)], options: &ReadOptions) -> Result<Self> {
        let (mut sides, mut strides, mut first, mut total) = (Vec::new(), Vec::new(), 0, 1_u64);
        for (&(role, len), index) in axes.iter().zip(indices(path, axes, options)?) {
            let stride = total;
            let too_many = || Error::file(path, "claims more values than any file can hold");
            total = total.checked_mul(len).filter(|&total| total < 1 << 60).ok_or_else(too_many)?;
            first += index * stride;
            if role == Role::Space {
                sides.push(len);
                strides.push(stride);
            }
        }
        let shape = checked_shape(path, padded(&sides, 1))?;
        Ok(Self { shape, strides: padded(&strides, total), first, total })
    }
}

/// The first three of `values`, with `fill` for those that are missing.
pub(in crate::read) fn padded<T: Copy>(values: &[T], fill: T) -> [T; 3] {
    std::array::from_fn(|index| values.get(index).copied().unwrap_or(fill))
}

/// The index that `options` ask for along each axis; 0 along those of space.
pub(in crate::read) fn indices(
    path: &Path,
    axes: &[(Role, u64)],
    options: &ReadOptions,
) -> Result<Vec<u64>> {
    let fail = |cause: String| Err(Error::file(path, cause));
    let spatial = axes.iter().filter(|axis| axis.0 == Role::Space).count();
    if spatial > 3 {
        return fail(format!("has {spatial} axes of space, and a volume has three"));
    }
    let (mut channel, mut time) = (options.channel, options.time);
    let (mut indices, mut needs) = (Vec::new(), Vec::new());
    for &(role, len) in axes {
        let (asked, what, flag) = match role {
            _ if len == 0 => return fail("has an axis of length 0, and so no voxels".into()),
            _ if len == 1 => (Some(0), "", ""),
            Role::Space => (Some(0), "", ""),
            Role::Channel => (channel.take(), "channels", "--channel"),
            Role::Time => (time.take(), "time points", "--time"),
            Role::Other => {
                (channel.take().or_else(|| time.take()), "volumes", "--channel or --time")
            }
        };
        match asked.map(|index| index as u64).filter(|&index| index < len) {
            Some(index) => indices.push(index),
            None => needs.push(format!("{len} {what} (choose one with {flag}, 0 to {})", len - 1)),
        }
    }
    for (unused, what) in [(channel, "channel"), (time, "time point")] {
        if let Some(index @ 1..) = unused {
            needs.push(format!("no {what} {index}"));
        }
    }
    if needs.is_empty() { Ok(indices) } else { fail(format!("has {}", needs.join(" and "))) }
}

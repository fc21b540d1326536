//! Arithmetic on points and directions.

pub type Vector = [f64; 3];

pub fn dot(a: Vector, b: Vector) -> f64 {
    (0..3).map(|k| a[k] * b[k]).sum()
}

pub fn cross(a: Vector, b: Vector) -> Vector {
    [(1, 2), (2, 0), (0, 1)].map(|(i, j)| a[i] * b[j] - a[j] * b[i])
}

pub fn between(from: Vector, to: Vector) -> Vector {
    along(to, from, -1.0)
}

pub fn along(from: Vector, way: Vector, times: f64) -> Vector {
    [0, 1, 2].map(|k| from[k] + times * way[k])
}

pub fn unit(vector: Vector) -> Vector {
    vector.map(|component| component / dot(vector, vector).sqrt())
}

pub fn degrees(a: Vector, b: Vector) -> f64 {
    dot(unit(a), unit(b)).clamp(-1.0, 1.0).acos().to_degrees()
}

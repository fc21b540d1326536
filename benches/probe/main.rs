//! Times one probe of each kind on a digital plane. With `-- tables`, repeats the paper's Tables 3
//! and 4 instead.

mod tables;

use tables::{METHODS, Method, random_surfel};

fn main() {
    if std::env::args().any(|argument| argument == "tables") {
        tables::table_3();
        tables::table_4();
    } else {
        divan::main();
    }
}

#[divan::bench(args = METHODS, sample_size = 100)]
fn from_the_lowest_point(bencher: divan::Bencher, method: Method) {
    let mut seeds = 0..;
    bencher
        .with_inputs(|| random_surfel(seeds.next().unwrap_or(0)).0)
        .bench_local_values(|normal| method.run((normal, 0), &mut ()));
}

use super::{Case, Comparison, FOAM, Mounting, scanned, solid};
use crate::scan::{Mask, Threshold};
use ndarray::{Array3, s};

const SIZE: [usize; 3] = [100, 90, 70];

fn case() -> Case {
    Case::new(Some("summary,profiles"))
}

impl Comparison {
    fn assert_same_figures(&self) {
        self.assert_close("area specific_surface mean_curvature", 1e-3);
        let (found, wanted) = (self.table("profiles.csv"), self.single.profiles());
        assert_eq!(found.len(), wanted.len());
        for (found, wanted) in found.iter().zip(wanted) {
            for (found, wanted, share) in
                [(found[2], wanted.porosity, 1e-6), (found[3], wanted.specific_surface, 1e-3)]
            {
                assert!(
                    wanted.map_or(found.is_nan(), |wanted| (found - wanted).abs()
                        <= share * wanted.abs()),
                    "{found} for {wanted:?}"
                );
            }
        }
    }

    fn has_note(&self, words: &str) -> bool {
        self.blocks.summary["notes"].to_string().contains(words)
    }
}

#[test]
fn a_noisy_drifting_plug_in_padding_is_surveyed_as_in_one_process() {
    let mounting = Mounting { plug: Some(36.0), padding: true, drift: 0.4 };
    let both = case().compare(&scanned(FOAM, SIZE, 0.2, mounting));
    assert!(
        ["padding", "flattened", "blurred", "specks"].iter().all(|words| both.has_note(words)),
        "{}",
        both.summary
    );
    both.assert_same_figures();
    both.assert_close("sample/volume sample/porosity", 0.0);
    both.assert_close("sample/specific_surface", 1e-3);
}

#[test]
fn every_kind_of_mask_measures_the_same_voxels() {
    let plug = scanned(FOAM, SIZE, 0.05, Mounting { plug: Some(36.0), ..Mounting::default() });
    let ball = solid(SIZE, |[x, y, z]| (x - 55.0).hypot(y - 50.0).hypot(z - 40.0) < 33.0);
    for mask in [
        Mask::Sample,
        Mask::Cylinder(Some([60.0, 50.0, 22.5])),
        Mask::from_array(ball.view()).unwrap(),
    ] {
        let mut case = case();
        if let Mask::Voxels(_) = mask {
            (case.read.threshold, case.read.smooth) = (Threshold::Otsu, 0.8);
            (case.read.crop, case.read.spacing) =
                (Some([7..95, 0..90, 3..70]), Some([1.0, 1.5, 2.0]));
        }
        case.read.mask = mask;
        let both = case.compare(&plug);
        assert!(both.single.summary().measured < plug.len() as u64 / 2);
        both.assert_same_figures();
    }
}

#[test]
fn nan_and_padding_with_the_value_of_clipped_pores_are_left_out() {
    let foam = scanned(FOAM, SIZE, 0.08, Mounting { padding: true, ..Mounting::default() });
    let both = case().compare(&foam.mapv(|grey| grey.saturating_sub(55)));
    assert!(both.has_note("padding (0)"), "{}", both.summary);
    let both = case().compare(&foam.mapv(|grey| if grey == 0 { f32::NAN } else { grey.into() }));
    assert!(both.has_note("are NaN, and are not measured"));
}

#[test]
fn doubtful_scans_get_the_same_warnings() {
    let mut labels = Array3::<u16>::zeros((70, 20, 80));
    for label in 1..5 {
        labels.slice_mut(s![55..68, 5..15, 15 * label..15 * label + 9]).fill(label as u16);
    }
    assert!(case().compare(&labels).has_note("label image"));
    let mut one = case();
    one.read.threshold = Threshold::Label(9.into());
    assert!(one.compare(&labels).has_note("no voxel has the label 9"));
}

#[test]
fn a_mask_that_holds_nothing_is_refused() {
    let (mut case, folder) = (case(), tempfile::tempdir().unwrap());
    case.read.mask = Mask::Cylinder(Some([500.0, 500.0, 3.0]));
    let error = case.run(&solid([70, 9, 9], |[x, ..]| x < 30.0), folder.path()).unwrap_err();
    assert!(error.to_string().contains("holds no voxel"), "{error}");
}

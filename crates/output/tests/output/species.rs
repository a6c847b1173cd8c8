use mesh::Field;
use output::{Checkpoint, CheckpointWriter, Fields, NetCdf, write_vti};

use crate::{claim, grid, sampled, wave};

/// Faces at 0, 0.2, 0.8, 1.8, 3.2 and 5, with the last cell solid.
fn uneven(value: f64) -> Field {
    let grid = grid(&[5]).with_stretch(0, |s| s * s).unwrap();
    sampled(&grid.with_solid(|[x, ..]| x > 4.0).unwrap(), |_| value)
}

fn text(write: impl FnOnce(&mut Vec<u8>) -> std::io::Result<()>) -> String {
    let mut bytes = Vec::new();
    write(&mut bytes).unwrap();
    String::from_utf8_lossy(&bytes).into_owned()
}

#[test]
fn names_stay_plain_text_and_apart() {
    let field = uneven(2.0);
    let fields = Fields::new(["x", "=1+1", "a,\"b\"\n<&"].map(|name| (name, &field))).unwrap();
    let csv = text(|bytes| fields.write_csv(bytes));
    assert_eq!(csv.lines().next(), Some(r#"x,x_2,'=1+1,"a,""b"" <&""#));
    assert!(csv.ends_with(",NaN,NaN,NaN\n"));
    assert!(
        text(|bytes| fields.write_vtr(bytes, 0.0)).contains(r#"Name="a,&#34;b&#34; &#60;&#38;""#)
    );
}

#[test]
fn a_lone_named_species_still_has_its_axis() {
    let field = wave(0.0);
    assert!(
        text(|bytes| Fields::new([("a", &field)]).unwrap().write_npy(bytes)).contains("(1,6,5,)")
    );
}

#[test]
fn what_does_not_fit_a_file_is_refused() {
    assert!(
        write_vti(&mut Vec::new(), &uneven(1.0), 0.0).unwrap_err().to_string().contains(".vtr")
    );
    assert!(Fields::new([("a", &wave(0.0)), ("b", &uneven(1.0))]).is_err());
    assert!(Fields::new(Vec::<(&str, &mesh::Field)>::new()).is_err());
}

#[test]
fn netcdf_has_true_coordinates_and_a_variable_for_each_species_and_series() {
    let folder = tempfile::tempdir().unwrap();
    let (path, fields) = (folder.path().join("u.nc"), [uneven(1.0), uneven(2.0)]);
    let mut contents = output::Contents::default();
    (contents.species, contents.series) = (&["a", "time"], &["=b/c ", "a"]);
    let mut file = NetCdf::with(claim(&path), fields[0].grid(), &contents).unwrap();
    assert!(file.add_species(0.0, &fields.each_ref().map(Into::into), &[7.0]).is_err());
    assert!(file.add_species(0.0, &[(&fields[0]).into()], &[7.0, 8.0]).is_err());
    file.add_species(0.5, &fields.each_ref().map(Into::into), &[7.0, 8.0]).unwrap();
    file.finish().unwrap();
    let mut reader = netcdf3::FileReader::open(path).unwrap();
    let mut read = |name: &str| format!("{:.1?}", reader.read_var_f64(name).unwrap());
    assert_eq!(read("x"), "[0.1, 0.5, 1.3, 2.5, 4.1]");
    assert!(read("x_bounds").starts_with("[0.0, 0.2, 0.2, 0.8,"));
    assert_eq!(read("time_2"), "[2.0, 2.0, 2.0, 2.0, NaN]");
    assert_eq!(["time", "_b_c_", "a_2"].map(read), ["[0.5]", "[7.0]", "[8.0]"]);
}

#[test]
fn a_checkpoint_keeps_a_frame_that_one_species_has_left_behind() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("state");
    let (frame, state) = ([uneven(1.0), uneven(2.0)], [uneven(3.0), uneven(2.0)]);
    let grid = frame[0].grid();
    let plain =
        mesh::Field::new(grid.uniform(), (0..grid.cells()).map(|cell| cell as f64).collect())
            .unwrap();
    let mut writer = CheckpointWriter::of_species(claim(&path), grid, "case", 2).unwrap();
    writer.add_species_frame(0.5, &frame.each_ref().map(Into::into)).unwrap();
    writer
        .save_species(
            0.5,
            [&state.each_ref().map(Into::into), &[(&plain).into()]],
            &[0.7, 0.5],
            &"rows",
        )
        .unwrap();
    let checkpoint = Checkpoint::open(&path, grid, "case").unwrap();
    assert_eq!(checkpoint.fields().unwrap(), state);
    assert_eq!(checkpoint.arrays().unwrap(), [plain.values()]);
    let frames: Vec<_> = checkpoint.species_frames().map(Result::unwrap).collect();
    assert_eq!(frames, [(0.5, frame.to_vec())]);
    assert_eq!(checkpoint.series::<String>().unwrap().unwrap(), "rows");
}

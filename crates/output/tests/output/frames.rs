use std::fs::{self, File};
use std::path::Path;

use output::{Animation, NetCdf};

use crate::{claim, file_names, grid, sampled, wave};

fn netcdf(path: &Path, times: &[f64]) -> NetCdf {
    let mut file = NetCdf::create(claim(path), &grid(&[6, 5]), &[("case", "u = π")]).unwrap();
    times.iter().for_each(|&time| file.add(time, &wave(time)).unwrap());
    file
}

#[track_caller]
fn assert_holds(path: &Path, times: &[f64]) {
    let mut reader = netcdf3::FileReader::open(path).unwrap();
    assert_eq!(reader.read_var_f64("time").unwrap(), times);
    assert_eq!(reader.read_var_f64("y").unwrap(), [0.5, 1.5, 2.5, 3.5, 4.5]);
    let expected: Vec<f64> = times.iter().flat_map(|&time| wave(time).into_values()).collect();
    assert_eq!(reader.read_var_f64("u").unwrap(), expected);
}

#[test]
fn netcdf_is_readable_after_every_frame() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("u.nc");
    let mut file = netcdf(&path, &[0.0]);
    assert_holds(&folder.path().join("u.partial.nc"), &[0.0]);
    assert!(file.add(0.2, &sampled(&grid(&[5, 6]), |_| 0.0)).is_err());
    file.add(0.5, &wave(0.5)).unwrap();
    assert_holds(&folder.path().join("u.partial.nc"), &[0.0, 0.5]);
    file.finish().unwrap();
    assert_holds(&path, &[0.0, 0.5]);
    assert_eq!(file_names(folder.path()), ["u.nc"]);
}

#[test]
fn a_stopped_netcdf_replaces_only_its_own_beginning() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("u.nc");
    assert_eq!(netcdf(&path, &[]).stop().unwrap(), None);
    assert_eq!(netcdf(&path, &[0.0]).stop().unwrap().unwrap(), path);
    assert_eq!(netcdf(&path, &[0.0, 0.5]).stop().unwrap().unwrap(), path);
    let shorter = netcdf(&path, &[0.0]).stop().unwrap().unwrap();
    let different = netcdf(&path, &[0.0, 0.4, 0.8]).stop().unwrap().unwrap();
    assert_holds(&path, &[0.0, 0.5]);
    assert_holds(&shorter, &[0.0]);
    assert_holds(&different, &[0.0, 0.4, 0.8]);
    assert_eq!(file_names(folder.path()), ["u.nc", "u.partial-2.nc", "u.partial.nc"]);
}

fn uniform_frames(path: &Path, values: &[f64]) -> Animation {
    let grid = grid(&[5, 5]);
    let mut animation = Animation::create(claim(path), &grid, "uniform").unwrap();
    for (frame, &value) in values.iter().enumerate() {
        animation.add(frame as f64, &sampled(&grid, |_| value), None).unwrap();
    }
    animation
}

/// The colour in the middle of each frame.
fn middle_colours(path: &Path) -> Vec<[u8; 3]> {
    let decoder = gif::Decoder::new(File::open(path).unwrap()).unwrap();
    let palette = decoder.global_palette().unwrap().as_chunks().0.to_vec();
    let middle = usize::from(decoder.width()) * usize::from(decoder.height() / 2)
        + usize::from(decoder.width() / 2);
    decoder.into_iter().map(|frame| palette[usize::from(frame.unwrap().buffer[middle])]).collect()
}

#[test]
fn the_frames_of_a_gif_share_one_colour_range() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("u.gif");
    uniform_frames(&path, &[1.0, 3e6, -2e6]).finish().unwrap();
    let colours = middle_colours(&path);
    let ends = [1.0, 0.0].map(|end| colorous::VIRIDIS.eval_continuous(end).into_array());
    assert_eq!(colours[1..], ends);
    assert!(!ends.contains(&colours[0]));
}

#[test]
fn a_stopped_gif_spares_an_earlier_file() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("u.gif");
    assert_eq!(uniform_frames(&path, &[1.0]).stop().unwrap().unwrap(), path);
    let earlier = fs::read(&path).unwrap();
    let partial = uniform_frames(&path, &[1.0, 2.0]).stop().unwrap().unwrap();
    assert_eq!(middle_colours(&partial).len(), 2);
    assert_eq!(fs::read(&path).unwrap(), earlier);
}

use fastrand::Rng;
use qsi::{Analyser, Detail, END, ErrorKind, Index, MergeInput, OpenOptions, Output, merge};

use crate::model::*;
use crate::verify::parts;

#[test]
fn a_merge_gives_the_bytes_of_a_build_from_the_live_documents() {
    let mut rng = Rng::with_seed(5);
    for seed in 0..18 {
        let detail = DETAILS[seed as usize % 3];
        let mut documents = collection(seed, 600);
        documents[rng.usize(..600)] = Document::of(vec!["long"; 20_000]);
        let mut cuts: Vec<_> = (0..rng.usize(..4)).map(|_| rng.usize(..=600)).chain([0, 0, 600]).collect();
        cuts.sort();
        let (mut kept, mut expected_map, mut parts) = (Vec::new(), Vec::new(), Vec::new());
        for part in cuts.windows(2).map(|cut| &documents[cut[0]..cut[1]]) {
            // Shorter or longer than the part, and with stray bits past its end.
            let live =
                (seed >= 3 && rng.bool()).then(|| (0..rng.usize(..=part.len() / 6)).map(|_| rng.u8(..)).collect());
            for (doc, document) in part.iter().enumerate() {
                let has = |live: &Vec<u8>| live.get(doc / 8).is_some_and(|byte| byte >> (doc % 8) & 1 == 1);
                let is_live = live.as_ref().is_none_or(has);
                expected_map.push(if is_live { kept.len() as u32 } else { END });
                kept.extend(is_live.then(|| document.clone()));
            }
            let options = options(|options| (options.detail, options.quantum) = (detail, 2 << rng.u32(..8)));
            parts.push((open(build(part, &options)), live));
        }
        let inputs: Vec<_> = parts.iter().map(|(index, live)| MergeInput { index, live: live.as_deref() }).collect();
        let mut map = vec![0; 600];
        let merged = capture(|output| {
            let documents = merge(&inputs, output, &qsi::BuildOptions::default(), Some(&mut map))?;
            assert_eq!(documents as usize, kept.len());
            Ok(())
        });
        assert!(merged == build(&kept, &options(|options| options.detail = detail)), "seed {seed}");
        assert_eq!(map, expected_map);
    }
}

#[test]
fn a_merge_may_replace_one_of_its_inputs() {
    let folder = tempfile::tempdir().unwrap();
    let (path, documents) = (folder.path().join("index"), collection(1, 50));
    write(&path, &documents, &options(|_| ())).unwrap();
    let index = Index::open(&path, &OpenOptions::default()).unwrap();
    merge(&[MergeInput { index: &index, live: None }; 2], &path, &options(|_| ()), None).unwrap();
    assert_holds(&Index::open(&path, &OpenOptions::default()).unwrap(), &[documents.clone(), documents].concat());
}

#[test]
fn inputs_that_do_not_fit_are_refused() {
    let documents = collection(1, 50);
    let try_merge = |indices: &[&Index], map| {
        let inputs: Vec<_> = indices.iter().map(|index| MergeInput { index, live: None }).collect();
        merge(&inputs, Output::Stream(Box::new(Vec::new())), &options(|_| ()), map)
    };
    let plain = index_of(&documents);
    let counts = open(build(&documents, &options(|options| options.detail = Detail::Counts)));
    let stemmed = open(build(&documents, &options(|options| options.analyser = Analyser::Stemmed)));
    let mut short_map = [0; 49];
    assert_fails(try_merge(&[], None), ErrorKind::InvalidArgument, "at least one input");
    assert_fails(try_merge(&[&plain, &counts], None), ErrorKind::InvalidArgument, "input 1 has the detail Counts");
    assert_fails(try_merge(&[&plain, &stemmed], None), ErrorKind::InvalidArgument, "analyser stemmed");
    assert_fails(try_merge(&[&counts, &plain], None), ErrorKind::InvalidArgument, "`--detail counts`");
    assert_fails(try_merge(&[&stemmed, &plain], None), ErrorKind::InvalidArgument, "`--analyser stemmed`");
    assert_fails(try_merge(&[&plain], Some(&mut short_map)), ErrorKind::InvalidArgument, "49 entries");

    let mut bytes = build(&documents, &options(|_| ()));
    let names = parts(&bytes).into_iter().find(|part| part.0 == "name text").unwrap().1;
    bytes[names.start] ^= 1;
    let damaged = Index::from_bytes(bytes, &OpenOptions::default()).unwrap();
    assert_fails(
        try_merge(&[&plain, &damaged], None),
        ErrorKind::Damaged,
        "input 1: damaged data: section \"name text\"",
    );
}

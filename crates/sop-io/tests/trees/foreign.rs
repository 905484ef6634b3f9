#[test]
fn a_format_that_is_not_read_is_named_with_what_to_export() {
    let folder = tempfile::tempdir().unwrap();
    let files: [(&str, &[u8], &str); 8] = [
        ("plant.rr", b"\0\x01\0\0Standard Jet DB\0", "CAFTA"),
        ("plant.caf", b"\x01\0\x02", "CAFTA's binary files"),
        ("plant.xlsx", b"PK\x03\x04\0", "CSV"),
        ("plant.RSA", b"BE pump 1\nBE valve 2\n", "RiskSpectrum"),
        ("plant.rpp", b"\x01\0", "RiskSpectrum"),
        ("plant.txt", b"[RiskSpectrum PSA export]\n", "export it as Open-PSA"),
        ("plant.fta", b"plant.ped\nS NULL 0\n3 top\n", "OpenFTA"),
        ("plant.sbe", b"gate g = a and b;\nbasic-event a = 0.1;\n", "S2ML"),
    ];
    for (name, bytes, part) in files {
        let path = folder.path().join(name);
        std::fs::write(&path, bytes).unwrap();
        let message = sop_io::read_model(&path).unwrap_err().to_string();
        assert!(message.contains(part), "{message}");
    }
}

#[test]
fn lists_and_tables_with_the_words_of_these_formats_stay_what_they_are() {
    for text in [
        "toplevel pump\nENDTREE\n",
        "a; b\n# g := a & b\n",
        "gate pump\np q\n",
        "# g; toplevel gate\na b\n",
        "a;toplevel pump\nb;c\n",
    ] {
        assert!(sop_io::parse(text).is_ok(), "{text}");
    }
}

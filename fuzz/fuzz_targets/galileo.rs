#![no_main]

libfuzzer_sys::fuzz_target!(|input: &[u8]| soprel_fuzz::read(
    input,
    Some(soprel::io::Format::Galileo)
));

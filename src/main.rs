fn main() -> std::process::ExitCode {
    rtex::run(std::env::args_os())
}

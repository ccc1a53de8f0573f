fn main() -> std::process::ExitCode {
    linkage::command_line()
}

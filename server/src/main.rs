/// It also stands in for the C library's malloc, which OpenSSL and SQLite call many times for one sign-in.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> std::process::ExitCode {
    advisor_sso::cli::main()
}

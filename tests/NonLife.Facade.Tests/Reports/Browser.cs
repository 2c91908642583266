using System.Diagnostics;
using System.Text.RegularExpressions;

namespace NonLife.Facade.Tests;

/// <summary>Opens a page in headless Chromium.</summary>
internal static partial class Browser
{
    /// <summary>The shell starts faster than the whole browser.</summary>
    private static readonly string[] Names = ["chromium-headless-shell", "chromium", "chromium-browser", "google-chrome"];

    /// <summary>The page after its script has run, without that script, and what it wrote to the console.</summary>
    public static (string Dom, string[] Console) Open(string html)
    {
        var program = (Environment.GetEnvironmentVariable("PATH") ?? "")
            .Split(Path.PathSeparator)
            .SelectMany(_ => Names, Path.Combine)
            .FirstOrDefault(File.Exists)
            ?? throw new SkipException("install Chromium to test the reports in a browser");
        using var folder = new Folder();
        string[] arguments =
        [
            "--headless",
            "--disable-gpu",
            "--disable-quic",
            "--no-first-run",
            "--disable-background-networking",
            "--disable-component-update",
            "--disable-sync",
            "--enable-logging=stderr",
            $"--user-data-dir={folder["profile"]}",
            "--dump-dom",
            // Chromium's sandbox refuses to start as root.
            .. Environment.IsPrivilegedProcess ? ["--no-sandbox"] : Array.Empty<string>(),
            new Uri(folder.Write("page.html", html)).AbsoluteUri,
        ];
        using var process = Process.Start(
            new ProcessStartInfo(program, arguments) { RedirectStandardOutput = true, RedirectStandardError = true }
        )!;
        var (dom, log) = (process.StandardOutput.ReadToEndAsync(), process.StandardError.ReadToEndAsync());
        if (!process.WaitForExit(TimeSpan.FromMinutes(2)))
        {
            process.Kill(entireProcessTree: true);
        }

        Assert.True(process.ExitCode == 0, log.Result);
        return (
            Script().Replace(dom.Result, ""),
            [.. log.Result.Split('\n').Where(line => line.Contains(":CONSOLE", StringComparison.Ordinal))]
        );
    }

    [GeneratedRegex("<script>.*</script>", RegexOptions.Singleline)]
    private static partial Regex Script();
}

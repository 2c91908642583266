using System.Diagnostics;

namespace NonLife.Facade.Tests;

/// <summary>Runs a program in a process of its own.</summary>
internal static class Child
{
    public static Run Of(string program, params string[] arguments)
    {
        var start = new ProcessStartInfo(program, arguments) { RedirectStandardOutput = true, RedirectStandardError = true };
        using var process = Process.Start(start)!;
        var (output, error) = (process.StandardOutput.ReadToEndAsync(), process.StandardError.ReadToEndAsync());
        if (!process.WaitForExit(TimeSpan.FromMinutes(10)))
        {
            process.Kill(entireProcessTree: true);
            Assert.Fail($"{program} did not end.");
        }

        return new(process.ExitCode, output.Result, error.Result);
    }
}

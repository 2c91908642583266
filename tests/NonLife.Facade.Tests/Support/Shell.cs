namespace NonLife.Facade.Tests;

/// <summary>Runs the command in a process of its own, from a shell that caps its memory and time.</summary>
internal static class Shell
{
    /// <summary>The runtime maps its code through a file, which a quota on the size of files would stop.</summary>
    private const string Capped = "export DOTNET_GCHeapHardLimit=0x20000000 DOTNET_EnableWriteXorExecute=0; ulimit -t 60";

    public static Run Tool(string before, params string[] arguments)
    {
        if (OperatingSystem.IsWindows())
        {
            throw new SkipException("it needs a POSIX shell");
        }

        var tool = Path.Combine(
            Repository.Root,
            "artifacts/bin/NonLife.Cli",
            Path.GetFileName(Path.GetDirectoryName(typeof(Cli.Tool).Assembly.Location))!,
            "NonLife.Cli.dll"
        );
        return Child.Of("sh", ["-c", $"{Capped}; {before} dotnet \"$@\"", "sh", tool, .. arguments]);
    }
}

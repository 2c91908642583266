namespace NonLife.Facade.Tests;

/// <summary>Finds the files that tests read.</summary>
public static class Repository
{
    public static string Root { get; } = FindRoot(AppContext.BaseDirectory);

    public static string Reference(string name) => Path.Combine(Root, "tests", "reference", name);

    public static string Example(string name) => Path.Combine(Root, "docs", "examples", name);

    public static string RealData(string name) =>
        Environment.GetEnvironmentVariable("NONLIFE_REAL_DATA") is { Length: > 0 } folder
            ? Path.Combine(folder, name)
            : throw new SkipException($"set NONLIFE_REAL_DATA to a folder that holds {name}");

    private static string FindRoot(string folder) =>
        File.Exists(Path.Combine(folder, "paket.dependencies")) ? folder : FindRoot(Path.GetDirectoryName(folder)!);
}

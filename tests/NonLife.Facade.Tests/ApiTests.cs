using System.Reflection;
using System.Text.RegularExpressions;
using PublicApiGenerator;

namespace NonLife.Facade.Tests;

/// <summary>What is public is a promise, so each change to it must be recorded in tests/api, where a review sees it.</summary>
public static partial class ApiTests
{
    private static readonly ApiGeneratorOptions Options = new()
    {
        IncludeAssemblyAttributes = false,
        DenyNamespacePrefixes = ["<StartupCode"],
        ExcludeAttributes =
        [
            "System.Diagnostics.CodeAnalysis.DynamicDependencyAttribute",
            "System.Diagnostics.CodeAnalysis.DynamicallyAccessedMembersAttribute",
            "System.Diagnostics.DebuggerDisplayAttribute",
            "System.Diagnostics.DebuggerBrowsableAttribute",
            "Microsoft.FSharp.Core.CompilationMappingAttribute",
        ],
    };

    [Test]
    public static void The_public_surface_of_each_library_is_as_recorded() =>
        Assert.All(
            Directory
                .GetDirectories(Path.Combine(Repository.Root, "src"))
                .Select(Path.GetFileName)
                .Where(name => name != "NonLife.Cli"),
            name => Compare(name!, Assembly.Load(name!).GeneratePublicApi(Options))
        );

    [Test]
    public static void The_commands_and_their_flags_are_as_recorded() =>
        Compare("nonlife-command", string.Join("\n", Lines(Cli.Tool.Commands(), "")));

    private static IEnumerable<string> Lines(System.CommandLine.Command command, string parent) =>
        command
            .Options.SelectMany(option =>
                option.Aliases.Prepend(option.Name).Select(name => option.Required ? $"{name} (required)" : name)
            )
            .Prepend(string.Join(" ", command.Arguments.Select(argument => argument.Name)))
            .Select(part => $"{parent}{command.Name} {part}".TrimEnd())
            .Concat(command.Subcommands.SelectMany(own => Lines(own, $"{parent}{command.Name} ")));

    private static void Compare(string name, string surface)
    {
        var path = Path.Combine(Repository.Root, "tests", "api", $"{name}.txt");
        var lines = Noise().Replace(surface.ReplaceLineEndings("\n"), "").TrimEnd().Split('\n');
        if (Environment.GetEnvironmentVariable("NONLIFE_RECORD_API") == "1")
        {
            File.WriteAllLines(path, lines);
        }

        var recorded = File.ReadAllLines(path);
        var changes = recorded
            .Except(lines)
            .Select(line => $"- {line}")
            .Concat(lines.Except(recorded).Select(line => $"+ {line}"));
        Assert.True(
            recorded.SequenceEqual(lines),
            $"The public surface of {name} has changed. If that is meant, run the tests with NONLIFE_RECORD_API=1.\n{string.Join("\n", changes.Take(20))}"
        );
    }

    /// <summary>A mark that F# puts on every type, and the line breaks within a list of argument counts.</summary>
    [GeneratedRegex(@" *\[System\.Serializable\]\n|\n +(?=[0-9])")]
    private static partial Regex Noise();
}

using System.CommandLine.Parsing;
using System.Text.RegularExpressions;

namespace NonLife.Facade.Tests;

/// <summary>What the manual and the help show is what runs.</summary>
public static partial class ManualTests
{
    private static readonly string[] Pages =
    [
        .. Directory.GetFiles(Path.Combine(Repository.Root, "docs"), "*.md").Append(Path.Combine(Repository.Root, "README.md")),
    ];

    /// <summary>The examples of the help, one for each command, also prove its workbook, which spares the suite a second run of each.</summary>
    [Test]
    public static void Every_command_runs()
    {
        var help = Run.Of("--help").Succeeded().Output;
        var examples = Command().Matches(help).Select(match => match.Groups[1].Value).ToHashSet();
        Assert.NotEmpty(examples);
        var text = string.Concat(Blocks("sh").Append(help)).Replace("\\\n", "");
        var commands = Command().Matches(text).Select(match => match.Groups[1].Value).Distinct().ToArray();
        Assert.NotEmpty(commands);
        Assert.All(commands, command =>
        {
            using var folder = new Folder();
            var words = CommandLineParser.SplitCommandLine(command).ToArray();
            words =
            [
                .. words.Select(
                    (word, k) => k > 0 && words[k - 1] is "--html" or "--xlsx" or "--csv" or "--save" ? folder[word] : word
                ),
            ];
            if (examples.Contains(command))
            {
                var json = Run.Of([.. words, "--json", "--xlsx", folder["result.xlsx"]]).Json;
                Book.Read(folder["result.xlsx"]).AssertHolds(json);
            }
            else
            {
                Run.Of(words).Succeeded();
            }
        });
    }

    [Test("csharp", "*.cs")]
    [Test("fsharp", "*.fs*")]
    public static void Every_listing_is_from_an_example_that_the_suite_runs(string language, string files)
    {
        var examples = Directory
            .GetFiles(Repository.Example(""), files, SearchOption.AllDirectories)
            .Select(path => Squeeze(File.ReadAllText(path)))
            .ToArray();
        Assert.NotEmpty(Blocks(language));
        Assert.All(Blocks(language), block =>
            Assert.Contains(examples, example => example.Contains(Squeeze(block), StringComparison.Ordinal))
        );
    }

    [Test]
    public static void Every_link_leads_to_a_file() =>
        Assert.All(Pages, page =>
            Assert.All(Link().Matches(File.ReadAllText(page)), link =>
                Assert.True(Path.Exists(Path.Combine(Path.GetDirectoryName(page)!, link.Groups[1].Value)), link.Value)
            )
        );

    private static IEnumerable<string> Blocks(string language) =>
        Pages.SelectMany(page => File.ReadAllText(page).Split($"```{language}\n")[1..]).Select(rest => rest.Split("```")[0]);

    private static string Squeeze(string code) => string.Concat(code.Where(letter => !char.IsWhiteSpace(letter)));

    [GeneratedRegex(@"^ *(?:nonlife|dotnet run .*NonLife\.Cli --) ((?:\w+ )+docs/.*)$", RegexOptions.Multiline)]
    private static partial Regex Command();

    [GeneratedRegex(@"\]\((?!https:)([^)#]+)")]
    private static partial Regex Link();
}

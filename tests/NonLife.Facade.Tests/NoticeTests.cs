using System.Text.Json.Nodes;

namespace NonLife.Facade.Tests;

public static class NoticeTests
{
    [Test]
    public static void The_tools_notices_list_each_package_that_it_bundles_and_hold_its_licence()
    {
        var folder = Path.Combine(Repository.Root, "src", "NonLife.Cli");
        var bundled = JsonNode.Parse(File.ReadAllText(Path.Combine(folder, "packages.lock.json")))!["dependencies"]!["net10.0"]!
            .AsObject()
            .Where(package => (string)package.Value!["type"]! != "Project")
            .Select(package => package.Key);
        var notices = File.ReadAllText(Path.Combine(folder, "THIRD-PARTY-NOTICES.txt"));
        var listed = notices
            .Split("\n\n")[1]
            .Split('\n')
            .Where(line => line[0] != ' ')
            .Select(line => line.Split(' ', StringSplitOptions.RemoveEmptyEntries))
            .ToArray();
        Assert.Equal(bundled.Order(StringComparer.Ordinal), listed.Select(words => words[0]).Order(StringComparer.Ordinal));
        Assert.All(listed, words => Assert.Contains($"==== {words[1]} ====", notices));
    }
}

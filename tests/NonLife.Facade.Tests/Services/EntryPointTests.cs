using System.Reflection;
using System.Xml.Linq;
using NonLife.Data;
using NonLife.Reports;

namespace NonLife.Facade.Tests;

public static class EntryPointTests
{
    [Test]
    public static void Every_example_runs_and_gives_something() =>
        Assert.All(EntryPoints.Names, name => Assert.NotNull(EntryPoints.Of<object?>(name)));

    [Test]
    public static void Every_method_of_a_job_has_an_example()
    {
        var jobs = typeof(JobOptions).Assembly.GetExportedTypes().Where(type => type is { IsAbstract: true, IsSealed: true });
        var methods = jobs.SelectMany(job => job.GetMethods(BindingFlags.Public | BindingFlags.Static))
            .Select(method => $"M:{method.DeclaringType!.FullName}.{method.Name}");
        var withExamples = Members()
            .Where(member => member.Element("example") is not null)
            .Select(member => Name(member).Split('(', '`')[0])
            .ToArray();
        Assert.NotEmpty(methods);
        Assert.All(methods.CountBy(name => name), overloads =>
            Assert.Equal(overloads.Value, withExamples.Count(name => name == overloads.Key))
        );
    }

    [Test]
    public static void Every_example_in_a_doc_comment_is_one_that_runs()
    {
        var code = Directory
            .GetFiles(Repository.Example("EntryPoints"))
            .Select(path => Squeeze(File.ReadAllText(path)))
            .ToArray();
        string[] examples = [.. Members().Elements("example").Select(example => Squeeze(example.Value)).Distinct()];
        Assert.Equal(EntryPoints.Names.Count(), examples.Length);
        Assert.All(examples, example => Assert.Contains(code, file => file.Contains(example, StringComparison.Ordinal)));
    }

    private static IEnumerable<XElement> Members() =>
        new[] { typeof(JobOptions), typeof(Table), typeof(Report) }.SelectMany(type =>
            XDocument.Load(Path.ChangeExtension(type.Assembly.Location, "xml")).Descendants("member")
        );

    private static string Name(XElement member) => (string)member.Attribute("name")!;

    private static string Squeeze(string code) => string.Concat(code.Where(letter => !char.IsWhiteSpace(letter)));
}

namespace NonLife.Facade.Tests;

/// <summary>Flags and their values, and where outputs go.</summary>
public static class OutputTests
{
    private static readonly string[] Fit = [.. Samples.FitCommand(Samples.ClaimsPath), "--components", "1"];

    [Test("--html", "--json")]
    [Test("--csv", "--save")]
    [Test("--save", "--jsno")]
    [Test("--formula", "--json")]
    [Test("--seed", "-h")]
    public static void A_flag_is_never_taken_for_a_value(string flag, string next)
    {
        Run.Of([.. Fit, flag, next]).Refused($"{flag} needs a value", $"'{next}'");
        Assert.False(File.Exists(next));
    }

    [Test]
    public static void A_time_before_0_is_refused() =>
        Run.Of("credit", "frequency", Repository.Example("lifetimes.csv"), "--at=-1").Refused("from 0 up", "--at");

    [Test("--csv")]
    [Test("--save")]
    [Test("--html")]
    public static void A_dash_is_standard_output_and_the_warnings_go_to_standard_error(string flag)
    {
        using var folder = new Folder();
        var warnings = Run.Of([.. Fit, flag, folder["a"], "--json"]).Json["warnings"]!.AsArray();
        var piped = Run.Of([.. Fit, flag, "-"]);
        Assert.Equal((0, File.ReadAllText(folder["a"])), (piped.Status, piped.Output));
        Assert.NotEmpty(warnings);
        Assert.Equal(string.Concat(warnings.Select(warning => $"nonlife: warning: {warning}\n")), piped.Error);
        Assert.False(File.Exists("-"));
        Run.Of([.. Fit, flag, "-", "--json"]).Refused("only one output");
    }

    [Test("pipe")]
    [Test("link")]
    public static void A_named_pipe_is_written_to_and_stays_a_pipe(string name)
    {
        using var folder = new Folder();
        var (pipe, link) = (folder["pipe"], folder["link"]);
        var reader = $"mkfifo '{pipe}'; ln -s '{pipe}' '{link}'; timeout 60 cat '{pipe}' >&2 &";
        var run = Shell.Tool(reader, [.. Fit, "--save", folder[name]]);
        Assert.Equal((0, Run.Of([.. Fit, "--save", "-"]).Output), (run.Status, run.Error));
        Assert.Equal(0, Child.Of("test", "-p", pipe).Status);
    }

    [Test]
    public static void An_empty_file_is_no_device()
    {
        using var folder = new Folder();
        Run.Of([.. Fit, "--csv", folder.Write("a", ""), "--save", folder["a"]]).Refused("overwritten");
    }
}

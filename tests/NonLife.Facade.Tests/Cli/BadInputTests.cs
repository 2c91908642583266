namespace NonLife.Facade.Tests;

public static class BadInputTests
{
    private const string Start = "occurred,reported,loss,deductible,limit\n2025-01-01,2025-01-05,900,100,5000\n";

    [Test("2025-03-02,2025-03-01,900,100,5000", "reported", "before the occurrence")]
    [Test("2026-01-01,2026-01-02,900,100,5000", "occurred", "window is empty")]
    [Test("2025-03-02,,900,100,5000", "reported", "--drop-incomplete")]
    [Test("3/2/2025,2025-03-04,900,100,5000", "occurred", "--date-order")]
    public static void A_bad_date_is_refused_with_its_row_and_column(string row, string column, string cause) =>
        OnFile(Start + row, Samples.IbnrCommand).Refused("claims.csv, row 2 (line 3)", $"column '{column}'", cause);

    [Test("-5,100,5000", "loss", "negative")]
    [Test("900,-100,5000", "deductible", "not negative")]
    [Test("900,100,100", "limit", "window is empty")]
    [Test("9OO,100,5000", "loss", "not a number")]
    public static void A_bad_amount_is_refused_with_its_row_and_column(string cells, string column, string cause) =>
        OnFile($"{Start}2025-01-01,2025-01-05,{cells}", Samples.FitCommand)
            .Refused("claims.csv, row 2 (line 3)", $"column '{column}'", cause);

    [Test("")]
    [Test("occurred,reported,loss,deductible,limit\n")]
    public static void An_empty_file_is_refused(string text)
    {
        OnFile(text, Samples.IbnrCommand).Refused("claims.csv", "empty");
        OnFile(text, Samples.FitCommand).Refused("claims.csv", "empty");
    }

    [Test("--components", "3..1", "--components")]
    [Test("--components", "two", "whole number")]
    [Test("--experts", "pareto", "none of gamma")]
    [Test("--formula", "agee", "'age'")]
    [Test("--formula", "season(reported)", "cannot be a covariate")]
    [Test("--bootstrp", "10", "'--bootstrap'")]
    [Test("--within", "1,000", "thousands separator")]
    [Test("--threads", "0", "--threads")]
    [Test("--backtest", "2020-01-01", "No claim had been reported")]
    [Test("--severity", "absent.json", "no such file")]
    [Test("--html", "absent/report.html", "no such folder")]
    public static void A_bad_flag_is_refused_with_its_remedy(string flag, string value, string remedy) =>
        Run.Of([.. Samples.IbnrCommand(Samples.ClaimsPath), "--starts", "1", flag, value]).Refused(remedy);

    [Test]
    public static void An_output_never_replaces_the_input() =>
        OnFile(Start, path => [.. Samples.IbnrCommand(path), "--csv", path]).Refused("overwritten");

    private static Run OnFile(string text, Func<string, string[]> command)
    {
        using var folder = new Folder();
        var run = Run.Of(command(folder.Write("claims.csv", text)));
        Assert.Equal(text, File.ReadAllText(folder["claims.csv"]));
        return run;
    }
}

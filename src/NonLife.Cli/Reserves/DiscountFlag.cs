using System.CommandLine;
using NonLife.Reserves;
using NonLife.Statistics;

namespace NonLife.Cli.Reserves;

/// <summary>The flag that gives a discount rate, or the file of a curve.</summary>
internal sealed class DiscountFlag
{
    public Flag<string?> Flag { get; } =
        Cli.Flag.Text("--discount", "RATE|FILE", "A yearly rate such as 0.04, or spot rates in the columns years and rate.");

    public string? File(ParseResult arguments) => Flag.Read(arguments) is { } text && !Values.IsRate(text) ? text : null;

    public DiscountCurve? Read(Job job) =>
        File(job.Arguments) is { } path ? DiscountTables.Curve(job.Read(path))
        : job.Get(Flag) is { } rate ? DiscountCurve.Flat(Values.Rate(rate))
        : null;
}

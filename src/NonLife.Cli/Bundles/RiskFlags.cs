using NonLife.Bundles;
using NonLife.Data;
using NonLife.Statistics;

namespace NonLife.Cli.Bundles;

/// <summary>The flags that describe the risks. Each takes one value for all risks, or one for each.</summary>
internal sealed class RiskFlags
{
    private readonly Flag<string[]> risks = Flag.List(
            "--risks",
            "COL",
            "Each risk's column of counts or amounts. A blank is a cover that is not held.",
            text => text
        )
        .Required();
    private readonly Flag<string[]> formula = Formulas("--formula", "The covariates of the mean. Default: none.");
    private readonly Flag<string[]> zeroFormula = Formulas("--zero-formula", "Those of an extra zero. Default: none.");
    private readonly Flag<string[]> oneFormula = Formulas("--one-formula", "Those of an extra one. Default: none.");
    private readonly Flag<string[]> costFormula = Formulas("--cost-formula", "Those of the cost per claim. Default: the mean's.");
    private readonly Flag<string[]> exposure = Flag.List(
        "--exposure",
        "COL",
        "What the mean is in proportion to. 0 is a cover that is not held.",
        text => text
    );
    private readonly Flag<string[]> priorRates = Flag.List(
        "--prior-rates",
        "COL",
        "Each count's a priori claims for each unit of exposure, such as a tariff's frequency, as an offset.",
        text => text
    );
    private readonly Flag<string[]> amounts = Flag.List(
        "--amounts",
        "COL",
        "Each count's total amount, to fit the cost per claim and how claims vary. Leave one empty for a risk that is an amount.",
        text => text
    );
    private readonly Flag<IReadOnlyList<IMarginFamily>[]> margins = Flag.List(
        "--margins",
        "FAMILY",
        $"One for all risks, or one for each: auto, {Values.FamilyHelp}, and :PARAMETER=covariates gives it the mean's covariates. zi- before a name adds extra zeros. Short names: zip, oip, zoip, zinb, oinb, zoinb, zero-gamma. Default: auto, the best of the Poisson and nb, with or without extra zeros and ones.",
        IReadOnlyList<IMarginFamily> (text) =>
            text.Equals("auto", StringComparison.OrdinalIgnoreCase) ? Margins.Counts : [Margins.Of(Values.Family(text))]
    );

    public Flag[] All => [risks, formula, margins, zeroFormula, oneFormula, exposure, priorRates, amounts, costFormula];

    public RiskOptions[] Read(Job job)
    {
        var columns = job.Get(risks);
        T? Of<T>(Flag<T[]> flag, int risk) =>
            job.Get(flag) switch
            {
                [] => default,
                [var only] => only,
                var each when each.Length == columns.Length => each[risk],
                var other => throw new InputException(
                    $"{flag.Option.Name} has {other.Length} values for {Wording.Count(columns.Length, "risk")}. Give one for all, or one for each."
                ),
            };

        string? Text(Flag<string[]> flag, int risk) => Of(flag, risk) is { Length: > 0 } text ? text : null;

        return
        [
            .. columns.Select(
                (column, j) =>
                    new RiskOptions(column)
                    {
                        Formula = Text(formula, j),
                        ZeroFormula = Text(zeroFormula, j) ?? "1",
                        OneFormula = Text(oneFormula, j) ?? "1",
                        CostFormula = Text(amounts, j) is null && job.Get(amounts).Length > 0 ? null : Text(costFormula, j),
                        Exposure = Text(exposure, j),
                        PriorRate = Text(priorRates, j),
                        Amount = Text(amounts, j),
                        Margins = Of(margins, j) ?? Margins.Counts,
                    }
            ),
        ];
    }

    private static Flag<string[]> Formulas(string name, string description) =>
        Flag.Create(
            name,
            "F",
            $"{description} Semicolons separate one for each risk.",
            text => text.Split(';', StringSplitOptions.TrimEntries),
            []
        );
}

using System.Globalization;
using NonLife.Data;
using NonLife.Numerics;
using NonLife.Summaries;

namespace NonLife.Mixtures;

/// <summary>Groups the rows by each column of the formula, and asks the core for the means.</summary>
internal static class EffectGroups
{
    private const int MostRanges = 10;

    /// <summary>Partial dependence rebuilds the design for each group, so on large data it takes evenly spaced rows.</summary>
    private const int MostAveragedRows = 20_000;

    public static IReadOnlyList<CovariateEffect> Compute(
        BoundData data,
        MixtureCore.Mixture mixture,
        Func<MixtureCore.EffectBands>? bandsOf,
        Execution execution
    )
    {
        var variables = data
            .Design.Variables.OrderByDescending(data.Design.IsCategory)
            .DistinctBy(variable => variable.Column)
            .ToArray();
        if (variables.Length == 0)
        {
            return [];
        }

        var means = MixtureCore.Effects.ofRows(execution, data.Sample, mixture);
        var bands = bandsOf?.Invoke();
        var stride = (data.Table.RowCount - 1) / MostAveragedRows + 1;
        var averaged = data.Table.Where(row => row % stride == 0);
        double[] weights = [.. data.Sample.Observations.Where((_, row) => row % stride == 0).Select(row => row.Weight)];
        return
        [
            .. variables.Select(
                (variable, done) =>
                {
                    execution.Progress("Covariate effects", done, variables.Length);
                    var (codes, groups) = Group(data.Table, data.Design, variable);
                    var totals = MixtureCore.SampleModule.weightsByGroup(data.Sample, codes);
                    return new CovariateEffect(
                        variable.Column,
                        [
                            .. MixtureCore
                                .Effects.ofGroups(data.Sample, means, codes.Freeze())
                                .Select(
                                    (mean, k) =>
                                    {
                                        execution.Cancellation.ThrowIfCancellationRequested();
                                        var covariates = data.Design.Bind(averaged.With(variable.Column, groups[k].Middle));
                                        var (dependence, reach) = bands?.MeanOver(covariates, weights).ToValueTuple()
                                            ?? (MixtureCore.Effects.meanOver(mixture, covariates, weights.Freeze()), double.NaN);
                                        return new EffectGroup(
                                            groups[k].Label,
                                            totals[k],
                                            mean.Observed,
                                            mean.FittedInWindow,
                                            mean.Fitted,
                                            dependence
                                        )
                                        {
                                            Interval = double.IsFinite(dependence * reach)
                                                ? new(dependence / reach, dependence * reach)
                                                : null,
                                        };
                                    }
                                ),
                        ]
                    );
                }
            ),
        ];
    }

    /// <summary>Each row's group, and for each group its label and a cell that stands for it.</summary>
    public static (int[] Codes, (string Label, string Middle)[] Groups) Group(Table table, Design design, Variable variable)
    {
        if (design.IsCategory(variable))
        {
            var categories = Covariates.Levels(table, variable.Column);
            return (categories.Codes, Array.ConvertAll(categories.Levels, level => (level, level)));
        }

        if (variable.Function == Function.Season)
        {
            var months = Array.ConvertAll(table.Dates(variable.Column), date => date.Month);
            int[] present = [.. months.Distinct().Order()];
            return (
                Array.ConvertAll(months, month => Array.IndexOf(present, month)),
                Array.ConvertAll(present, month =>
                    (CultureInfo.InvariantCulture.DateTimeFormat.GetAbbreviatedMonthName(month), Show.Date(new(2001, month, 15)))
                )
            );
        }

        return Ranges(table.Numbers(variable.Column));
    }

    private static (int[] Codes, (string Label, string Middle)[] Groups) Ranges(double[] values)
    {
        double[] sorted = [.. values];
        Array.Sort(sorted);
        var tops = sorted.Distinct().Take(MostRanges + 1).ToArray();
        if (tops.Length > MostRanges)
        {
            tops =
            [
                .. Enumerable
                    .Range(1, MostRanges)
                    .Select(k => sorted[(int)((long)k * sorted.Length / MostRanges) - 1])
                    .Distinct(),
            ];
        }

        int Code(double value) => Array.BinarySearch(tops, value) is var found && found >= 0 ? found : ~found;
        static string Short(double value) => value == Math.Round(value) ? Show.Plain(value) : Show.Figure(value);
        return (
            Array.ConvertAll(values, Code),
            [
                .. sorted
                    .GroupBy(Code, (_, members) => members.ToArray())
                    .Select(members =>
                        (
                            members[0] == members[^1] ? Short(members[0]) : $"{Short(members[0])} to {Short(members[^1])}",
                            Cells.Format(members[members.Length / 2])
                        )
                    ),
            ]
        );
    }
}

using NonLife.Data;
using NonLife.Statistics;

namespace NonLife;

/// <summary>Learns the design of a model that has no random effects of its own, so that each random factor becomes a credibility score.</summary>
internal static class ShrunkDesigns
{
    /// <summary>The design for fitting. A model keeps its <see cref="Design.ForNewRows"/>.</summary>
    /// <param name="formula">The formula.</param>
    /// <param name="table">The rows to fit.</param>
    /// <param name="responses">What the model describes. Each gives a column for each random factor. It is only called if there is one.</param>
    /// <param name="groups">For rows that depend on each other, as a policy's years do, each row's group.</param>
    public static Design Learn(
        string formula,
        Table table,
        Func<IEnumerable<(string Name, CredibilityScores.Signal Signal)>> responses,
        Func<int[]>? groups = null
    )
    {
        var design = Design.LearnWithRandom(formula, table);
        if (design.RandomFactors.Count == 0)
        {
            return design;
        }

        var (covariates, signals, groupOf) = (design.Bind(table), responses().ToArray(), groups?.Invoke() ?? table.SourceRows);
        List<LevelScore> scores = [];
        foreach (var variable in design.RandomFactors)
        {
            var levels = design.LevelsOf(variable);
            var codes = FormulaLevels.Codes(variable, levels, table);
            RandomFactor factor = new(variable.Column, levels.Length, codes);
            foreach (var (name, signal) in signals)
            {
                if (
                    CredibilityScores.estimate(table.Source.Execution, covariates, factor, groupOf, signal)?.Value
                    is not { } found
                )
                {
                    var finding =
                        groups is not null && codes.Zip(groupOf).Distinct().Count() == codes.Distinct().Count()
                            ? $"each level of {Wording.Quote(variable.Column)} is one policy, whose own claims count through its experience"
                            : $"the levels of {Wording.Quote(variable.Column)} tell nothing of {Wording.Quote(name)} that holds for their other rows";
                    table.Source.Note($"{finding}, so {variable.Key} has no effect on {Wording.Quote(name)}.");
                    continue;
                }

                var bySourceRow = Enumerable.Repeat(double.NaN, table.SourceRows.Max() + 1).ToArray();
                foreach (var (row, place) in table.SourceRows.Index())
                {
                    bySourceRow[place] = found.LeftOut[row];
                }

                scores.Add(
                    new(variable, LevelScore.NameOf(variable, name), found.Effects)
                    {
                        LeftOut = (table.Find(variable.Column), bySourceRow),
                    }
                );
            }
        }

        return design.WithScores([.. scores]);
    }
}

using NonLife.Numerics;
using NonLife.Statistics;
using NonLife.Summaries;

namespace NonLife.Credit;

/// <summary>A portfolio's exact distribution, with a grid of its own for each level at which the chosen one is too coarse.</summary>
internal sealed class ExactLoss
{
    private readonly IReadOnlyList<double> levels;
    private readonly ModelWarning?[] coarseness;
    private readonly CreditCore.CloseUp?[] closeUps;

    public ExactLoss(CreditCore.Portfolio portfolio, CreditLossOptions options, Execution execution)
    {
        levels = options.Levels;
        var rounding = options.Rounding == Rounding.Up ? CreditCore.Rounding.Up : CreditCore.Rounding.Nearest;
        Distribution = options.Unit is { } unit
            ? CreditCore.LossDistributionModule.compute(
                execution,
                CreditCore.Banding.create(execution, rounding, unit, portfolio)
            )
            : CreditCore.LossDistributionModule.automatic(execution, rounding, levels, portfolio);
        coarseness = [.. levels.Select(level => CreditCore.LossDistributionModule.coarseness(Distribution, level)?.Value)];
        closeUps =
        [
            .. levels.Zip(coarseness, (level, doubt) =>
                doubt is not null && options.Unit is null
                    ? CreditCore.CloseUpModule.tryAt(execution, rounding, Distribution, level)?.Value
                    : null
            ),
        ];
        Levels =
        [
            .. levels.Zip(closeUps, (level, closeUp) =>
                LossLevel.Of(closeUp?.Risk ?? LatticeModule.risk(Distribution.Lattice, level), Distribution.Lattice.Mean)
            ),
        ];
    }

    public CreditCore.LossDistribution Distribution { get; }

    public IReadOnlyList<LossLevel> Levels { get; }

    public IEnumerable<ModelWarning> Warnings()
    {
        var doubts = levels
            .Index()
            .OrderByDescending(level => level.Item)
            .Select(level => closeUps[level.Index] is null ? coarseness[level.Index] : null)
            .OfType<ModelWarning>()
            .Take(1)
            .Concat(CreditCore.LossDistributionModule.otherDoubts(levels, Distribution));
        return closeUps.OfType<CreditCore.CloseUp>().ToArray() is [_, ..] finer
            ? doubts.Append(
                new(
                    WarningKind.DominantRow,
                    $"The largest names need a unit of {Show.Plain(Distribution.Banded.Unit)}, which is too coarse for the others. The figures at "
                        + $"{string.Join(", ", finer.Select(closeUp => Show.Level(closeUp.Level)))} therefore come from a finer one, {Show.Plain(finer.Max(closeUp => closeUp.Unit))}. "
                        + "The distribution itself, and its charts, are rough at those losses."
                )
            )
            : doubts;
    }

    public CreditCore.Contributions Contributions(Execution execution)
    {
        var whole = CreditCore.ContributionsModule.ofObligors(execution, levels, Distribution);
        return new(
            whole.ExpectedLoss,
            whole.StandardDeviation,
            [.. whole.Levels.Zip(closeUps, (tail, closeUp) => closeUp?.Contributions(execution) ?? tail)]
        );
    }
}

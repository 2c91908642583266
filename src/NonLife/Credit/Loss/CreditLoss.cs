using NonLife.Data;
using NonLife.Numerics;
using NonLife.Statistics;

namespace NonLife.Credit;

/// <summary>A portfolio's loss, and who contributes to it. It is immutable and thread-safe.</summary>
public sealed class CreditLoss : Printable
{
    private readonly Lattice lattice;
    private readonly List<ModelWarning> warnings;

    internal CreditLoss(BoundPortfolio data, CreditLossOptions options, Execution execution)
    {
        (Data, Options, warnings) = (data, options with { Levels = [.. options.Levels] }, [.. data.Warnings]);
        var groupings = options.GroupBy.Select(column => (Column: column, Values: Categories.Read(data.Table, column))).ToArray();
        var portfolio =
            options.Horizon == 1 ? data.Portfolio : CreditCore.PortfolioModule.overPeriod(options.Horizon, data.Portfolio);
        var distribution = Distribute(portfolio, execution);
        var banded = distribution.Banded;
        lattice = distribution.Lattice;
        Levels = LevelsOf(lattice);
        Top = Levels.Index().MaxBy(entry => entry.Item.Level).Index;
        (ExpectedDefaults, StandardDeviation) = (CreditCore.Moments.expectedDefaults(portfolio), banded.StandardDeviation);
        var gap = options.Check
            ? CreditCore.LossDistributionModule.recursionGap(execution, Levels[Top].Level, distribution)
            : (double?)null;
        Grid = new(banded.Unit, options.Rounding, banded.Points, CreditCore.Banding.error(banded), gap);
        warnings.AddRange(CreditCore.LossDistributionModule.warnings(options.Levels, distribution));

        Columns = CreditCore.ContributionsModule.ofObligors(execution, options.Levels, distribution);
        Contributions = new ContributionList(Columns, data.Name);
        Groups = [.. groupings.Select(grouping => Group(grouping.Column, grouping.Values))];
        Stressed = options.Stress.Count > 0 ? Stress(portfolio, execution) : null;

        var simulator = new LossSimulator(portfolio, options, execution, warnings);
        Simulation = options.Scenarios != 0 ? simulator.Horizon(Levels[Top].ValueAtRisk) : null;
        Paths = options.Periods != 0 ? simulator.Paths() : [];
    }

    /// <summary>What was asked for.</summary>
    public CreditLossOptions Options { get; }

    /// <summary>The sum of the exposures.</summary>
    public double Exposure => Data.Exposure;

    /// <summary>The expected number of defaults.</summary>
    public double ExpectedDefaults { get; }

    /// <summary>The mean loss.</summary>
    public double ExpectedLoss => lattice.Mean;

    /// <summary>The standard deviation of the loss, on the grid.</summary>
    public double StandardDeviation { get; }

    /// <summary>The measures at each level.</summary>
    public IReadOnlyList<LossLevel> Levels { get; }

    /// <summary>The loss unit, and what rounding to it changes.</summary>
    public LossGrid Grid { get; }

    /// <summary>The chance of each number of units from 0. Each has an error of about 1e-16, which may be negative.</summary>
    public IReadOnlyList<double> Probabilities => lattice.Probabilities;

    /// <summary>Each obligor's contributions, in the portfolio's order.</summary>
    public IReadOnlyList<RiskContribution> Contributions { get; }

    /// <summary>The contributions by each grouping column.</summary>
    public IReadOnlyList<GroupedContributions> Groups { get; }

    /// <summary>The loss under the stress scenario, if there was one.</summary>
    public StressedLoss? Stressed { get; }

    /// <summary>The simulated loss over the horizon, if scenarios were asked for.</summary>
    public SimulatedLoss? Simulation { get; }

    /// <summary>For each period of the simulated paths, the loss from the start to its end.</summary>
    public IReadOnlyList<SimulatedLoss> Paths { get; }

    /// <summary>The doubts about the input and the figures.</summary>
    public IReadOnlyList<ModelWarning> Warnings => warnings.AsReadOnly();

    internal BoundPortfolio Data { get; }

    internal CreditCore.Contributions Columns { get; }

    /// <summary>The expected loss that is idiosyncratic, and then that on each factor.</summary>
    internal double[] SectorLosses => CreditCore.BookModule.bySector(Data.Portfolio.Book, [.. Columns.ExpectedLoss]);

    /// <summary>The index of the highest level.</summary>
    internal int Top { get; }

    /// <summary>The exact distribution of the loss, in the form that every model shares.</summary>
    public AggregateLoss Distribution() => lattice.Loss;

    /// <summary>The chance of a loss above the amount.</summary>
    public double Exceedance(double loss) =>
        double.IsNaN(loss) ? throw new ArgumentOutOfRangeException(nameof(loss)) : LatticeModule.exceedance(lattice, loss);

    /// <summary>The obligors that contribute most to the expected shortfall at the highest level, from the largest down.</summary>
    public IReadOnlyList<RiskContribution> Largest(int count)
    {
        var amounts = Columns.Levels[Top].ExpectedShortfall;
        return
        [
            .. Enumerable
                .Range(0, amounts.Length)
                .OrderByDescending(row => amounts[row])
                .Take(count)
                .Select(row => Contributions[row]),
        ];
    }

    /// <summary>A summary in tables.</summary>
    public override string ToString() => LossSummary.Of(this).ToString();

    private CreditCore.LossDistribution Distribute(CreditCore.Portfolio portfolio, Execution execution)
    {
        var rounding = Options.Rounding == Rounding.Up ? CreditCore.Rounding.Up : CreditCore.Rounding.Nearest;
        return Options.Unit is { } unit
            ? CreditCore.LossDistributionModule.compute(
                execution,
                CreditCore.Banding.create(execution, rounding, unit, portfolio)
            )
            : CreditCore.LossDistributionModule.automatic(execution, rounding, Options.Levels, portfolio);
    }

    private IReadOnlyList<LossLevel> LevelsOf(Lattice losses) => [.. Options.Levels.Select(level => LossLevel.Of(losses, level))];

    private GroupedContributions Group(string column, Categories values)
    {
        warnings.AddRange(LevelCheck.Warnings(column, values.Levels));
        return new(
            column,
            new ContributionList(CreditCore.ContributionsModule.byGroup(values.Codes.Freeze(), Columns), group =>
                values.Levels[group]
            )
        );
    }

    private StressedLoss Stress(CreditCore.Portfolio portfolio, Execution execution)
    {
        var distribution = Distribute(
            CreditCore.PortfolioModule.stressed(Options.Stress.Select(held => held.Stress), portfolio),
            execution
        );
        var doubts = CreditCore.LossDistributionModule.warnings(Options.Levels, distribution);
        warnings.AddRange(Interop.Within("Under stress: ", doubts));
        return new(
            [
                .. Options.Stress.Select(held => new HeldFactor(
                    held.Factor,
                    CreditCore.PortfolioModule.heldValue(portfolio, held.Stress)
                )),
            ],
            distribution.Lattice.Mean,
            distribution.Banded.StandardDeviation,
            LevelsOf(distribution.Lattice)
        );
    }
}

using NonLife.Data;
using NonLife.JsonForms;
using NonLife.Numerics;
using NonLife.Statistics;

namespace NonLife.Credit;

/// <summary>A portfolio's loss, and who contributes to it. It is immutable and thread-safe.</summary>
[CommandJson]
public sealed class CreditLoss : JobResult
{
    private readonly Lattice lattice;
    private readonly CreditCore.Contributions ofObligors;
    private readonly List<ModelWarning> warnings;

    internal CreditLoss(BoundPortfolio data, CreditLossOptions options, Execution execution)
    {
        (Data, Options, warnings) = (data, options with { Levels = [.. options.Levels] }, [.. data.Warnings]);
        var groupings = options.GroupBy.Select(column => (Column: column, Values: Categories.Read(data.Table, column))).ToArray();
        var portfolio = OverHorizon(data.Portfolio);
        ExactLoss exact = new(portfolio, Options, execution);
        var (distribution, banded) = (exact.Distribution, exact.Distribution.Banded);
        (lattice, Levels) = (distribution.Lattice, exact.Levels);
        Top = Levels.Index().MaxBy(entry => entry.Item.Level).Index;
        (ExpectedDefaults, StandardDeviation) = (CreditCore.Moments.expectedDefaults(portfolio), banded.StandardDeviation);
        var gap = options.Check
            ? CreditCore.LossDistributionModule.recursionGap(execution, Levels[Top].Level, distribution)
            : (double?)null;
        Grid = new(banded.Unit, options.Rounding, banded.Points, CreditCore.Banding.error(banded), gap);
        warnings.AddRange(exact.Warnings());

        ofObligors = exact.Contributions(execution);
        Columns = data.Debtors is { } debtors
            ? CreditCore.Debtors.shareOut(debtors.Codes.Freeze(), data.Loans, ofObligors)
            : ofObligors;
        (Contributions, Loans) = (new ContributionList(ofObligors, data.Name), new ContributionList(Columns, data.LoanName));
        CalibrationRange = data.Factors.Refits.Count > 0 ? Ranges(execution) : null;
        Groups = [.. groupings.Select(grouping => Group(grouping.Column, grouping.Values))];
        Stressed = options.Stress.Count > 0 ? Stress(portfolio, execution) : null;

        var simulator = new LossSimulator(portfolio, options, execution, warnings);
        Simulation = options.Scenarios != 0 ? simulator.Horizon(Levels[Top].ValueAtRisk) : null;
        Paths = options.Periods != 0 ? simulator.Paths() : [];
    }

    /// <summary>What was asked for.</summary>
    public CreditLossOptions Options { get; }

    /// <summary>The sum of the exposures.</summary>
    public double Exposure => Data.Exposures.Sum();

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

    /// <summary>Each obligor's contributions, in the portfolio's order. With merged loans there is one for each debtor.</summary>
    public IReadOnlyList<RiskContribution> Contributions { get; }

    /// <summary>Each row's contributions. Merged loans share their debtor's in proportion to their expected losses.</summary>
    public IReadOnlyList<RiskContribution> Loans { get; }

    /// <summary>The ranges of the measures, if the factors were calibrated with a bootstrap.</summary>
    public CalibrationRange? CalibrationRange { get; }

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

    /// <summary>The contributions of each row.</summary>
    internal CreditCore.Contributions Columns { get; }

    /// <summary>The expected loss that is idiosyncratic, and then that on each factor.</summary>
    internal double[] SectorLosses => CreditCore.BookModule.bySector(Data.Loans.Book, [.. Columns.ExpectedLoss]);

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
        var amounts = ofObligors.Levels[Top].ExpectedShortfall;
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

    private CreditCore.Portfolio OverHorizon(CreditCore.Portfolio portfolio) =>
        Options.Horizon == 1 ? portfolio : CreditCore.PortfolioModule.overPeriod(Options.Horizon, portfolio);

    private CalibrationRange Ranges(Execution execution)
    {
        IReadOnlyList<LossLevel> OnChosenGrid(CreditCore.Portfolio portfolio, Execution threads) =>
            new ExactLoss(OverHorizon(portfolio), Options with { Unit = null }, threads).Levels;

        // A refit may not fit the user's unit. The estimate is then taken on a chosen grid too, or its rounding would pass for error.
        var (refits, estimates) = (Data.Factors.Refits, Options.Unit is null ? Levels : OnChosenGrid(Data.Portfolio, execution));
        var refitted = execution.Tasks("Calibration's error", refits.Count, (inner, k) =>
            OnChosenGrid(Data.Under(refits[k]), inner)
        );
        LevelRange RangeAt(LossLevel estimate, int k)
        {
            (double Lower, double Upper) Range(Func<LossLevel, double> figure) =>
                CreditCore.CalibrationBootstrap.range(
                    Options.Confidence,
                    figure(estimate),
                    refitted.Select(levels => figure(levels[k]))
                );
            var (atRisk, shortfall) = (Range(risk => risk.ValueAtRisk), Range(risk => risk.ExpectedShortfall));
            return new(
                estimate.Level,
                new(atRisk.Lower, atRisk.Upper),
                new(Math.Max(atRisk.Lower, shortfall.Lower), Math.Max(atRisk.Upper, shortfall.Upper))
            );
        }

        return new(Options.Confidence, refits.Count, [.. estimates.Select(RangeAt)]);
    }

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
        ExactLoss exact = new(
            CreditCore.PortfolioModule.stressed(Options.Stress.Select(held => held.Stress), portfolio),
            Options,
            execution
        );
        warnings.AddRange(Interop.Within("Under stress: ", exact.Warnings()));
        return new(
            [
                .. Options.Stress.Select(held => new HeldFactor(
                    held.Factor,
                    CreditCore.PortfolioModule.heldValue(portfolio, held.Stress)
                )),
            ],
            exact.Distribution.Lattice.Mean,
            exact.Distribution.Banded.StandardDeviation,
            exact.Levels
        );
    }
}

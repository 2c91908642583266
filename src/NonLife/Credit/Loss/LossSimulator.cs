using NonLife.Numerics;
using NonLife.Statistics;

namespace NonLife.Credit;

/// <summary>Asks the core for the simulations that the options want, and adds their doubts to the warnings.</summary>
internal sealed class LossSimulator(
    CreditCore.Portfolio portfolio,
    CreditLossOptions options,
    Execution execution,
    List<ModelWarning> warnings
)
{
    private CreditCore.DefaultModel Model =>
        options.Model == DefaultModel.Bernoulli ? CreditCore.DefaultModel.Bernoulli : CreditCore.DefaultModel.Poisson;

    /// <param name="target">The loss that importance sampling aims at.</param>
    public SimulatedLoss Horizon(double target) =>
        Measure(
            options.ImportanceSampling
                ? CreditCore.Simulation.tilted(execution, Stream(0), Model, target, options.Scenarios, portfolio)
                : CreditCore.Simulation.run(execution, Stream(0), Model, options.Scenarios, portfolio),
            1
        );

    public IReadOnlyList<SimulatedLoss> Paths()
    {
        var scale = new CreditCore.TimeScale(options.PeriodsPerHorizon, options.Autocorrelation);
        return
        [
            .. CreditCore
                .Simulation.paths(execution, Stream(1), Model, scale, options.Periods, options.Scenarios, portfolio)
                .Select((path, period) => Measure(path, (period + 1.0) / options.PeriodsPerHorizon, "In the paths: ")),
        ];
    }

    private RandomStream Stream(int index) => RandomStreamModule.child(RandomStreamModule.create(options.Seed), index);

    private SimulatedLoss Measure(Scenarios scenarios, double horizons, string place = "")
    {
        execution.Cancellation.ThrowIfCancellationRequested();
        SimulatedRisk[] risks = [.. options.Levels.Select(level => ScenariosModule.risk(scenarios, level))];
        warnings.AddRange([
            .. Interop
                .Within(place, CreditCore.Simulation.warnings(Model, horizons, portfolio, risks, scenarios))
                .Except(warnings),
        ]);
        return new(
            SimulatedValue.From(ScenariosModule.mean(scenarios)),
            SimulatedValue.From(ScenariosModule.deviation(scenarios)),
            [
                .. risks.Select(risk => new SimulatedLevel(
                    risk.Level,
                    SimulatedValue.From(risk.ValueAtRisk),
                    SimulatedValue.From(risk.ExpectedShortfall)
                )),
            ]
        );
    }
}

using NonLife.Numerics;

namespace NonLife.Credit;

/// <summary>A macroeconomic variable that follows its last two years, with a normal shock.</summary>
/// <param name="Constant">The constant.</param>
/// <param name="FirstLag">The weight of the year before.</param>
/// <param name="SecondLag">The weight of the year before that.</param>
/// <param name="Latest">Its latest value.</param>
/// <param name="Previous">The one before.</param>
public sealed record MacroVariable(double Constant, double FirstLag, double SecondLag, double Latest, double Previous);

/// <summary>A sector whose log-odds of default are linear in the variables, with a normal shock.</summary>
/// <param name="Intercept">The constant.</param>
/// <param name="Loadings">The weight of each variable.</param>
public sealed record MacroSector(double Intercept, IReadOnlyList<double> Loadings);

/// <summary>Wilson's CreditPortfolioView: chances of default that follow the economy.</summary>
/// <param name="Variables">The variables.</param>
/// <param name="VariableCovariance">The covariance of their shocks.</param>
/// <param name="Sectors">The sectors.</param>
/// <param name="SectorCovariance">The covariance of their shocks.</param>
/// <example><code>
/// var growth = new MacroVariable(Constant: 0.01, FirstLag: 0.5, SecondLag: 0, Latest: 0.02, Previous: 0.01);
/// var forecast = new PortfolioView(
///     [growth],
///     [
///         [0.0004],
///     ],
///     [new MacroSector(Intercept: 3.5, Loadings: [20])],
///     [
///         [0.04],
///     ]
/// ).Forecast(2);
/// </code></example>
public sealed record PortfolioView(
    IReadOnlyList<MacroVariable> Variables,
    IReadOnlyList<IReadOnlyList<double>> VariableCovariance,
    IReadOnlyList<MacroSector> Sectors,
    IReadOnlyList<IReadOnlyList<double>> SectorCovariance
)
{
    /// <summary>The law of each sector's chance of default in this year, counted from 1.</summary>
    /// <exception cref="InputException">The sizes do not agree, or a covariance is none.</exception>
    public IReadOnlyList<CreditCore.SectorForecast> Forecast(int year) => CreditCore.PortfolioView.forecast(ToCore(), year);

    /// <summary>The scenario with this index: for each year from 1, each sector's chance of default.</summary>
    /// <exception cref="InputException">The sizes do not agree, or a covariance is none.</exception>
    public IReadOnlyList<IReadOnlyList<double>> Simulate(int years, int scenario, int seed = 1) =>
        CreditCore
            .PortfolioView.simulate(RandomStreamModule.child(RandomStreamModule.create(seed), scenario), ToCore(), years)
            .ToRows();

    private CreditCore.MacroModel ToCore() =>
        new(
            [
                .. Variables.Select(own => new CreditCore.MacroVariable(
                    own.Constant,
                    own.FirstLag,
                    own.SecondLag,
                    own.Latest,
                    own.Previous
                )),
            ],
            VariableCovariance.FreezeRows(),
            [.. Sectors.Select(own => new CreditCore.MacroSector(own.Intercept, [.. own.Loadings]))],
            SectorCovariance.FreezeRows()
        );
}

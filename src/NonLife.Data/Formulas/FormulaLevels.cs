namespace NonLife.Data;

/// <summary>The levels of a formula's categories and bands, with the base first, and each row's place among them.</summary>
internal static class FormulaLevels
{
    public static bool IsCategory(Variable variable, Table table) =>
        variable.Function is Function.Factor or Function.Cut or Function.Random
        || (variable.Function == Function.None && Covariates.IsCategory(table, variable.Column));

    public static string[] Learn(Variable variable, Table table)
    {
        var column = variable.Column;
        if (variable.Function == Function.Cut)
        {
            var (bands, used) = (OfBands(variable), Codes(variable, OfBands(variable), table).ToHashSet());
            return bands.Where((_, code) => !used.Contains(code)).FirstOrDefault() is { } empty
                ? throw table.Source.Error(
                    $"no row has {Wording.Quote(variable.Subject)} in the band {empty}, so its effect cannot be estimated. Take a break out.",
                    column,
                    "Formula"
                )
                : bands;
        }

        var (most, remedy) =
            variable.Function == Function.Random
                ? (Limits.RandomLevels, "Group them.")
                : (Limits.FormulaColumns, "Group them, or shrink them with random().");
        return Covariates.Levels(table, column).Levels switch
        {
            [var only] => throw table.Source.Error(
                $"the column {Wording.Quote(column)} is constant ({Wording.Quote(only)} in every row), so its effect cannot be estimated. Take it out of the formula.",
                column
            ),
            var many when many.Length > most => throw table.Source.Error(
                $"the column {Wording.Quote(column)} has {Wording.Count(many.Length, "level")}, such as {Wording.Quote(many[0])}, and a category may have {Wording.Count(most, "level")}. {remedy}",
                column
            ),
            var found => BaseFirst(variable, found),
        };
    }

    public static string[] OfBands(Variable cut) => BaseFirst(cut, cut.Breaks!.Bands);

    /// <summary>Each band's place among a cut's levels, of which the base is first.</summary>
    public static int[] PlacesOfBands(Variable cut, string[] levels) =>
        Array.ConvertAll(cut.Breaks!.Bands, band => Array.IndexOf(levels, band));

    /// <summary>The array may be shared, and must not change. A random factor's new level is -1, and any other's is refused.</summary>
    public static int[] Codes(Variable variable, string[] levels, Table table)
    {
        if (variable.Function == Function.Cut)
        {
            var places = PlacesOfBands(variable, levels);
            return Array.ConvertAll(variable.Argument!.Values(table), value => places[variable.Breaks!.BandOf(value)]);
        }

        var codes = Covariates.Codes(table, variable.Column, levels);
        if (variable.Function != Function.Random && Array.IndexOf(codes, -1) is >= 0 and var first)
        {
            var nearest = Wording.Nearest(table.Text(variable.Column, first), levels, 8);
            table.RefuseWhere(
                row => codes[row] < 0,
                variable.Column,
                new RowFault("is a level that the model has not seen", $". The nearest are {nearest}.")
            );
        }

        return codes;
    }

    private static string[] BaseFirst(Variable variable, string[] levels)
    {
        if (variable.Base is not { } named)
        {
            return levels;
        }

        var wanted =
            variable.Function == Function.Cut ? named.Replace(" ", "", StringComparison.Ordinal) : UnicodeForms.Composed(named);
        var chosen = Array.Find(levels, level => level == wanted)
            ?? Array.Find(levels, level => level.Equals(wanted, StringComparison.OrdinalIgnoreCase))
            ?? throw new InputException(
                $"{Wording.Quote(variable.Subject)} has no level {Wording.Quote(named)} to be its base. The nearest are {Wording.Nearest(named, levels, 8)}."
            )
            {
                Setting = "Formula",
                Column = variable.Column,
            };
        return [chosen, .. levels.Where(level => level != chosen)];
    }
}

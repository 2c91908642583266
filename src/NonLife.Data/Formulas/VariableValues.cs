using NonLife.Numerics;

namespace NonLife.Data;

/// <summary>Reads a formula's variable from a table.</summary>
internal static class VariableValues
{
    /// <summary>Reads the variable once: a category's codes, or a function that gives each part of any other.</summary>
    public static (int[]? Codes, Func<int, double[]>? Part) Read(Table table, Variable variable, string[]? levels)
    {
        if (levels is not null)
        {
            return (FormulaLevels.Codes(variable, levels, table), null);
        }

        if (variable.Function == Function.Season)
        {
            var dates = table.Dates(variable.Column);
            return (null, part => Array.ConvertAll(dates, date => Wave(date, part)));
        }

        var values = variable.Argument?.Values(table)
            ?? (variable.Function == Function.None ? table.Numbers(variable.Column) : Logs(table, variable));
        return (null, part => variable.IsCurve ? Curves.Part(variable, values, part, table.Source.Execution) : values);
    }

    private static double[] Logs(Table table, Variable variable)
    {
        var isShifted = variable.Function == Function.Log1p;
        var values = table.Numbers(variable.Column);
        table.RefuseWhere(
            row => values[row] <= (isShifted ? -1 : 0),
            variable.Column,
            row =>
                isShifted ? new("is not above -1", ", so log1p is undefined.")
                : values[row] < 0 ? new("is negative", ", so it has no log.")
                : new("is not positive", ", so it has no log. For zeros, use log1p.")
        );
        return Array.ConvertAll(values, value => isShifted ? LogSpace.log1p(value) : Math.Log(value));
    }

    private static double Wave(DateOnly date, int part)
    {
        var halfTurns = 2.0 * (part / 2 + 1) * (date.DayOfYear - 1) / (DateTime.IsLeapYear(date.Year) ? 366 : 365);
        return part % 2 == 0 ? double.SinPi(halfTurns) : double.CosPi(halfTurns);
    }
}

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

        var values = Values(table, variable);
        double[] Column(int part)
        {
            var of = Part(variable, part);
            return table.Source.Execution.MapRows(values.Length, row => of(values[row]));
        }

        return (null, variable.IsCurve || variable.Function == Function.Season ? Column : _ => values);
    }

    /// <summary>The numbers that the parts of a variable are functions of. A date is its number of days.</summary>
    public static double[] Values(Table table, Variable variable) =>
        variable.Argument?.Values(table)
        ?? variable.Function switch
        {
            Function.Season => Array.ConvertAll(table.Dates(variable.Column), date => (double)date.DayNumber),
            Function.None => table.Numbers(variable.Column),
            _ => Logs(table, variable),
        };

    /// <summary>One of the variable's columns, counted from 0, as a function of such a number.</summary>
    public static Func<double, double> Part(Variable variable, int part) =>
        variable.IsCurve ? Curves.Part(variable, part)
        : variable.Function == Function.Season ? day => Wave(DateOnly.FromDayNumber((int)day), part)
        : value => value;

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

namespace NonLife.Data;

/// <summary>What a formula does to a column.</summary>
internal enum Function
{
    None,
    Log,
    Log1p,
    Factor,
    Season,
}

/// <summary>One column under one function. A term of a formula is a product of these.</summary>
internal sealed record Variable(string Column, Function Function = Function.None, int Harmonics = 0);

module internal NonLife.Laws.Naming

/// A model file knows a family and its parameters by their names alone.
let lawOf (name: 'F -> string) (parameters: 'F -> seq<string>) (builtIn: seq<'F>) (family: 'F) : Law =
    lawAt 0.01 "its names are fixed, distinct, and not a built-in family's" (Draw.constant family) (fun own ->
        Require.isTrue (not (System.String.IsNullOrWhiteSpace(name own))) "it has a name"
        Require.equal (name own) (name own) "the name, when read again"
        Require.areDistinct (parameters own) "the parameters' names"
        Require.all builtIn (fun other -> obj.ReferenceEquals(other, own) || name other <> name own) "its name is its own")

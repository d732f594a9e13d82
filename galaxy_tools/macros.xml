<macros>
    <token name="@TOOL_VERSION@">0.1.0</token>
    <token name="@VERSION_SUFFIX@">0</token>
    <token name="@PROFILE@">24.2</token>
    <!-- Galaxy types many good files as txt or fasta; Stemloom tells formats by their content. -->
    <token name="@RNA_FORMATS@">dbn,ct,fasta,fasta.gz,stockholm,clustal,tabular,csv,txt,json</token>

    <xml name="preamble" tokens="operation">
        <edam_topics>
            <edam_topic>topic_0097</edam_topic>
            <edam_topic>topic_0659</edam_topic>
        </edam_topics>
        <edam_operations>
            <edam_operation>operation_@OPERATION@</edam_operation>
        </edam_operations>
        <requirements>
            <requirement type="package" version="@TOOL_VERSION@">stemloom</requirement>
            <container type="docker">stemloom-cli:0.1.0</container>
        </requirements>
        <stdio>
            <regex match="raise --max-memory" source="stderr" level="fatal_oom" description="Too large for this job's memory"/>
            <exit_code range="137" level="fatal_oom" description="Killed, most likely for its memory"/>
            <exit_code range="1:" level="fatal"/>
        </stdio>
        <version_command>stemloom --version</version_command>
    </xml>

    <!-- Nameless records and reactivities are known by their file's name, so each of $datasets is linked under its own. -->
    <token name="@LINKS@"><![CDATA[
        #import os
        #import re
        #set $named = lambda dataset: 'inputs/%s/%s' % (os.path.basename(str(dataset)), re.sub('[^A-Za-z0-9._-]', '_', dataset.element_identifier).lstrip('.')[:100] or 'records')
        #for $given in $datasets
            #for $dataset in ($given if isinstance($given, list) else [$given])
                #if $dataset
                    mkdir -p '${os.path.dirname($named($dataset))}' && ln -sf '$dataset' '${named($dataset)}' &&
                #end if
            #end for
        #end for
    ]]></token>
    <token name="@RECORDS@"><![CDATA[
        #for $dataset in $records
            '${named($dataset)}'
        #end for
    ]]></token>
    <!-- Each parameter of the section is the option of its name; an empty one is left out. -->
    <token name="@ADVANCED@"><![CDATA[
        #for $name, $value in $advanced.items()
            #if isinstance($value, list)
                #for $dataset in filter(None, $value)
                    --$name '${named($dataset)}'
                #end for
            #elif str($value).startswith('--')
                $value
            #elif str($value) not in ('', 'None')
                --${name.replace('_', '-')}='$value'
            #end if
        #end for
    ]]></token>
    <token name="@COMMON@"><![CDATA[
        #if 'plot' in $extras
            --plot plot.png
        #end if
        #if 'report' in $extras
            --report '$report'
        #end if
        @RESOURCES@
    ]]></token>
    <token name="@RESOURCES@"><![CDATA[
        --threads "\${GALAXY_SLOTS:-1}"
        ## The rest is for what an estimate may miss.
        \${GALAXY_MEMORY_MB:+--max-memory "\$((GALAXY_MEMORY_MB * 9 / 10))M"}
    ]]></token>

    <xml name="records" token_label="RNAs" token_help="">
        <param name="records" type="data" format="@RNA_FORMATS@" multiple="true" label="@LABEL@" help="@HELP@ FASTA, dot-bracket, CT, Stockholm and most other RNA formats are read."/>
    </xml>
    <xml name="extras">
        <param name="extras" type="select" multiple="true" optional="true" display="checkboxes" label="Also make">
            <option value="plot" selected="true">A picture</option>
            <option value="report">An interactive report, to download and open</option>
        </param>
    </xml>
    <xml name="extra_outputs">
        <data name="plot" format="png" from_work_dir="plot.png" label="${tool.name} on ${on_string}: picture">
            <filter>'plot' in (extras or [])</filter>
        </data>
        <data name="report" format="html" label="${tool.name} on ${on_string}: report">
            <filter>'report' in (extras or [])</filter>
        </data>
    </xml>
    <xml name="table" token_what="table">
        <data name="table" format="tabular" label="${tool.name} on ${on_string}: @WHAT@"/>
    </xml>
    <xml name="result">
        <data name="result" format="json" label="${tool.name} on ${on_string}: for other Stemloom tools"/>
    </xml>

    <xml name="pairs">
        <param argument="--pairs" type="select" label="With more than two RNAs, compare">
            <option value="all" selected="true">Every two</option>
            <option value="first">The first with each other one</option>
            <option value="consecutive">1 with 2, 3 with 4, and so on</option>
        </param>
    </xml>
    <xml name="scoring">
        <param argument="--scoring" type="select" label="Scores for known structures">
            <option value="structure" selected="true">Structure counts most</option>
            <option value="ribosum">RIBOSUM: sequence counts too, and gaps are cheap</option>
            <option value="herrbach">Herrbach's weights</option>
            <yield/>
        </param>
    </xml>
    <xml name="locality">
        <param argument="--locality" type="select" label="Parts that may be left out at no cost">
            <option value="closed" selected="true">None</option>
            <option value="prefix">The rest of any loop</option>
            <option value="gapped">One stretch in each loop</option>
        </param>
    </xml>
    <xml name="probing">
        <param argument="--shape" type="data" format="tabular,csv,xml,txt" multiple="true" optional="true" label="SHAPE reactivities" help="From ShapeMapper, RNA Framework or a plain table. Name each dataset after its RNA."/>
        <param argument="--dms" type="data" format="tabular,csv,xml,txt" multiple="true" optional="true" label="DMS reactivities"/>
        <param argument="--probing-offset" type="integer" optional="true" label="Add this to the positions of the reactivities" help="-100 if the RNA starts at probed base 101."/>
    </xml>
    <xml name="long_rnas">
        <param argument="--band" type="integer" optional="true" min="0" label="Width of the band around the alignment" help="Long RNAs get one by their size."/>
        <param argument="--max-span" type="integer" optional="true" min="1" label="Longest predicted pair, in bases"/>
    </xml>
    <xml name="energy_model">
        <param argument="--temperature" type="float" value="37.0" min="-100" max="200" label="Temperature (°C)"/>
        <param argument="--parameters" type="select" label="Energy parameters">
            <option value="turner2004" selected="true">RNA (Turner 2004)</option>
            <option value="turner1999">RNA (Turner 1999)</option>
            <option value="andronescu2007">RNA (Andronescu 2007)</option>
            <option value="langdon2018">RNA (Langdon 2018)</option>
            <option value="dna">DNA (Mathews 2004)</option>
            <option value="dna1999">DNA (Mathews 1999)</option>
        </param>
        <param argument="--circular" type="boolean" truevalue="--circular" falsevalue="" label="The two ends are joined"/>
    </xml>
    <xml name="pseudoknots">
        <param argument="--pseudoknots" type="boolean" truevalue="--pseudoknots" falsevalue="" label="Predict pseudoknots" help="Adds helices that cross the consensus structure."/>
    </xml>
    <xml name="brackets">
        <sanitizer invalid_char="">
            <valid initial="string.ascii_letters">
                <add value=" "/>
                <add value="."/>
                <add value="|"/>
                <add value="("/>
                <add value=")"/>
                <add value="["/>
                <add value="]"/>
                <add value="{"/>
                <add value="}"/>
                <add value="&lt;"/>
                <add value="&gt;"/>
            </valid>
        </sanitizer>
        <yield/>
    </xml>

    <xml name="is_png" token_name="plot">
        <output name="@NAME@" ftype="png">
            <assert_contents>
                <has_image_width min="300"/>
            </assert_contents>
        </output>
    </xml>
    <xml name="has" tokens="name,ftype,text">
        <output name="@NAME@" ftype="@FTYPE@">
            <assert_contents>
                <has_text_matching expression="@TEXT@"/>
            </assert_contents>
        </output>
    </xml>

    <token name="@TWO_HAIRPINS@"><![CDATA[::

    >a
    GGGGCGAAAGCCCC
    (((((....)))))
    >b
    GGCGCGAAAAGCGCC
    (((((.....)))))
]]></token>
    <xml name="citations">
        <citations>
            <yield/>
            <citation type="bibtex">@misc{stemloom, author = {{The Stemloom developers}}, title = {Stemloom: comparing RNAs by sequence and secondary structure together}, year = {2026}}</citation>
        </citations>
    </xml>
    <xml name="hoechsmann">
        <citation type="bibtex">@phdthesis{hoechsmann2005, author = {Höchsmann, Matthias}, title = {The Tree Alignment Model: Algorithms, Implementations and Applications for the Analysis of RNA Secondary Structures}, school = {Universität Bielefeld}, year = {2005}}</citation>
    </xml>
    <xml name="lorenz">
        <citation type="bibtex">@article{lorenz2011, author = {Lorenz, Ronny and others}, title = {ViennaRNA Package 2.0}, journal = {Algorithms for Molecular Biology}, volume = {6}, pages = {26}, year = {2011}}</citation>
    </xml>
    <xml name="mccaskill">
        <citation type="bibtex">@article{mccaskill1990, author = {McCaskill, J. S.}, title = {The equilibrium partition function and base pair binding probabilities for RNA secondary structure}, journal = {Biopolymers}, volume = {29}, pages = {1105--1119}, year = {1990}}</citation>
    </xml>
    <xml name="deigan">
        <citation type="bibtex">@article{deigan2009, author = {Deigan, Katherine E. and others}, title = {Accurate SHAPE-directed RNA structure determination}, journal = {PNAS}, volume = {106}, pages = {97--102}, year = {2009}}</citation>
    </xml>
    <xml name="sankoff">
        <citation type="bibtex">@article{sankoff1985, author = {Sankoff, David}, title = {Simultaneous solution of the RNA folding, alignment and protosequence problems}, journal = {SIAM Journal on Applied Mathematics}, volume = {45}, pages = {810--825}, year = {1985}}</citation>
    </xml>
    <xml name="heyne">
        <citation type="bibtex">@article{heyne2009, author = {Heyne, Steffen and Will, Sebastian and Beckstette, Michael and Backofen, Rolf}, title = {Lightweight comparison of RNAs based on exact sequence-structure matches}, journal = {Bioinformatics}, volume = {25}, pages = {2095--2102}, year = {2009}}</citation>
    </xml>
    <xml name="eddy">
        <citation type="bibtex">@article{eddy1994, author = {Eddy, Sean R. and Durbin, Richard}, title = {RNA sequence analysis using covariance models}, journal = {Nucleic Acids Research}, volume = {22}, pages = {2079--2088}, year = {1994}}</citation>
    </xml>
    <xml name="rivas">
        <citation type="bibtex">@article{rivas2017, author = {Rivas, Elena and Clements, Jody and Eddy, Sean R.}, title = {A statistical test for conserved RNA structure shows lack of evidence for structure in lncRNAs}, journal = {Nature Methods}, volume = {14}, pages = {45--48}, year = {2017}}</citation>
    </xml>
    <xml name="weinberg">
        <citation type="bibtex">@article{weinberg2011, author = {Weinberg, Zasha and Breaker, Ronald R.}, title = {R2R - software to speed the depiction of aesthetic consensus RNA secondary structures}, journal = {BMC Bioinformatics}, volume = {12}, pages = {3}, year = {2011}}</citation>
    </xml>
    <xml name="zhang">
        <citation type="bibtex">@article{zhang1989, author = {Zhang, Kaizhong and Shasha, Dennis}, title = {Simple fast algorithms for the editing distance between trees and related problems}, journal = {SIAM Journal on Computing}, volume = {18}, pages = {1245--1262}, year = {1989}}</citation>
    </xml>
</macros>
